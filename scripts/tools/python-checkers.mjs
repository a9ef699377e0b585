import path from "node:path";
import { expose, venv } from "../provide.mjs";

/** Only `npm run lint`, `format` and `typecheck` use these. */
export const usedBy = [];

export function provide() {
  const dir = venv("python-checkers", ["ruff==0.17.8", "mypy==2.5.0", "pytest==9.2.0"]);
  for (const name of ["ruff", "mypy"]) expose(name, path.join(dir, "bin", name));
}
