import { beforeEach } from "vitest";
import { needs } from "../support/index.ts";

export const GO_MOD = { "go.mod": "module example.test/p\n\ngo 1.20\n" };

export function needsGo(...more: string[]): void {
  beforeEach(({ skip }) => needs(skip, "go", ...more));
}
