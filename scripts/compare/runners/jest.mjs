export { keysOf, read } from "../reports/jest-json.mjs";

export const adapter = "jest";

export const detect = ({ text }) => /"jest"\s*:/.test(text("package.json"));

export const command = () => "npx --no-install jest";

export const reportArguments = ({ report }, args) => ["--json", `--outputFile=${report}`, ...args];

/** A test in a loop may have one position for all its turns. */
export const merges = true;
