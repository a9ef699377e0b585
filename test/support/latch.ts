import { vi } from "vitest";
import type { Project } from "./project.ts";

/** Python for a test file: `hold("name")` writes its process id to `name.held` and waits for `name.go`. */
export const HOLD = `import os, time
def hold(name):
    with open(name + ".tmp", "w") as file: file.write(str(os.getpid()))
    os.replace(name + ".tmp", name + ".held")
    while not os.path.exists(name + ".go"): time.sleep(0.01)
`;

/** Waits until a test holds at the latch, and gives its process id. */
export async function held(project: Project, name: string): Promise<number> {
  await vi.waitUntil(() => project.has(`${name}.held`), { timeout: 60_000, interval: 10 });
  return Number(project.read(`${name}.held`));
}

export function release(project: Project, name: string): void {
  project.write({ [`${name}.go`]: "" });
}
