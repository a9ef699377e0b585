export { keysOf, read } from "../reports/jest-json.mjs";

export const adapter = "vitest";

export const detect = ({ text }) => /"vitest"\s*:/.test(text("package.json"));

export const command = () => "npx --no-install vitest run";

export const reportArguments = ({ report }, args) => ["--reporter=json", `--outputFile=${report}`, ...args];

/** A test in a loop may have one position for all its turns. */
export const merges = true;
