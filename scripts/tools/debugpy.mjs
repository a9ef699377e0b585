import { venv } from "../provide.mjs";

export const usedBy = ["debug/", "remote/"];

export function provide() {
  // With pytest, since a remote run starts the tests and debugpy in one interpreter.
  venv("debugpy", ["debugpy==1.8.22", "pytest==9.2.0"]);
}
