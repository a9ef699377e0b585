import { readdirSync } from "node:fs";
import path from "node:path";
import type { StartOptions } from "./editor.ts";
import type { Project } from "./project.ts";

/** The smallest project of one runner, for tests that must hold for every adapter. */
export interface Sample {
  /** Programs or paths, for `needs`. */
  needs: string[];
  /** Writes the project. Its tests pass, fail and are skipped, and the failing one prints "from the test". */
  write(project: Project): void;
  start?: StartOptions;
  /** The file that holds the tests. */
  file: string;
  /** What `editor.tree()` draws once they have all run. */
  tree: string;
  /** The failing test's name, and the line of its error, from 1. */
  failing: { name: string; line: number };
}

/** Every file of test/samples, by its adapter's name. */
export async function samples(): Promise<[string, Sample][]> {
  const dir = path.join(import.meta.dirname, "../samples");
  const load = async (name: string): Promise<[string, Sample]> => [
    path.basename(name, ".ts"),
    (await import(path.join(dir, name))).default,
  ];
  return Promise.all(readdirSync(dir).map(load));
}
