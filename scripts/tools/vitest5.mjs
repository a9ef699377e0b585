import { npmPackages } from "../provide.mjs";

export const usedBy = ["vitest/", "javascript/"];

/** It needs a newer Node than the project's own tests do: see node24.mjs. TypeScript checks type tests. */
export function provide() {
  npmPackages("vitest5", ["vitest@5.1.2", "@vitest/coverage-v8@5.1.2", "vite@7.3.2", "typescript@5.9.3"]);
}
