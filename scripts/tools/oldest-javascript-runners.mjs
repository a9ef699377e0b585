import { npmPackages } from "../provide.mjs";

/** The oldest majors that the adapters support. The newest are development dependencies. */
export function provide() {
  npmPackages("oldest-javascript-runners", ["vitest@1.6.1", "jest@27.5.1"]);
}
