import { readFileSync } from "node:fs";
import path from "node:path";
import { keys } from "../reports/titles.mjs";

export { keysOf } from "../reports/titles.mjs";

const STATUSES = { passes: "passed", failures: "failed", pending: "skipped" };

export const adapter = "mocha";

export const detect = ({ text }) => /"mocha"\s*:/.test(text("package.json"));

export const command = () => "npx --no-install mocha";

export const reportArguments = ({ report }, args) => [
  "--reporter=json",
  `--reporter-option=output=${report}`,
  ...args,
];

export function read({ dir, report }) {
  const lists = JSON.parse(readFileSync(report, "utf8"));
  return Object.entries(STATUSES).flatMap(([list, status]) =>
    lists[list]
      // The report lists a failed hook among the tests.
      .filter(({ title }) => !/^"(before|after) (all|each)" hook/.test(title))
      .map(({ title, fullTitle, file: absolute }) => {
        const file = path.relative(dir, absolute);
        return { keys: keys(file, [fullTitle]).with(2, `${file} > ${title}`), status, file };
      }),
  );
}
