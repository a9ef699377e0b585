import { npmPackages } from "../provide.mjs";

export const usedBy = ["standby/", "coverage/javascript"];

/** Vitest with both of its coverage providers. The one among the development dependencies has neither. */
export function provide() {
  for (const [version, vite] of [
    ["1.6.1", "5.4.21"],
    ["4.1.12", "7.3.2"],
    ["5.1.2", "7.3.2"],
  ]) {
    const packages = ["vitest", "@vitest/coverage-v8", "@vitest/coverage-istanbul"];
    npmPackages(`vitest${version[0]}-coverage`, [
      ...packages.map((name) => `${name}@${version}`),
      `vite@${vite}`,
    ]);
  }
}
