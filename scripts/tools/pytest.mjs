import path from "node:path";
import { expose, venv } from "../provide.mjs";

export const essential = true;

export function provide() {
  const dir = venv("pytest", ["pytest==9.2.0"]);
  for (const name of ["python", "python3", "pytest"]) expose(name, path.join(dir, "bin", name));
}
