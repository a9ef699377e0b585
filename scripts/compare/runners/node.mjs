import { readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { keys } from "../reports/titles.mjs";

export { keysOf } from "../reports/titles.mjs";

const REPORTER = fileURLToPath(new URL("../reports/node-lines.mjs", import.meta.url));

export const adapter = "node";

export const detect = ({ text }) => /\b(node|tsx) [^"]*--test\b/.test(text("package.json"));

export const command = () => "node --test";

export const reportArguments = ({ report }, args) => [
  `--test-reporter=${REPORTER}`,
  `--test-reporter-destination=${report}`,
  ...args,
];

export function read({ dir, report }) {
  return readFileSync(report, "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => {
      const test = JSON.parse(line);
      const file = path.relative(dir, test.file);
      return { keys: keys(file, test.names), status: test.status, file };
    });
}
