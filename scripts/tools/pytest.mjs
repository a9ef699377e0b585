import path from "node:path";
import { outputOf } from "../project.mjs";
import { expose, venv } from "../provide.mjs";

export const essential = true;

/** The tests always get the pinned version, whose behaviour they describe. */
export function provide({ anyVersion }) {
  if (anyVersion && outputOf("python3", ["-c", "import pytest; pytest.version_tuple"]) !== undefined) return;
  const dir = venv("pytest", ["pytest==9.2.0"]);
  for (const name of ["python", "python3", "pytest"]) expose(name, path.join(dir, "bin", name));
}
