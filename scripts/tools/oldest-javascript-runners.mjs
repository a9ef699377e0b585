import { npmPackages } from "../provide.mjs";

export const usedBy = ["javascript/", "standby/", "coverage/javascript"];

/** The oldest majors that the adapters support. The newest are development dependencies. */
export function provide() {
  npmPackages("oldest-javascript-runners", ["vitest@1.6.1", "jest@27.5.1"]);
}
