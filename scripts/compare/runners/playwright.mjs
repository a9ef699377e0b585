import path from "node:path";
import { keys } from "../reports/titles.mjs";

export { keysOf } from "../reports/titles.mjs";

const STATUSES = { expected: "passed", flaky: "passed", unexpected: "failed", skipped: "skipped" };

export const adapter = "playwright";

export const detect = ({ text }) => /"@playwright\/test"\s*:/.test(text("package.json"));

export const command = () => "npx --no-install playwright test";

export const reportArguments = (_, args) => [...args, "--reporter=json"];

export function read({ dir, output }) {
  const { config, suites } = JSON.parse(/^\{\n {2}"config".*^\}/ms.exec(output)[0]);
  const ran = ({ status, expectedStatus }) => status !== "skipped" || expectedStatus === "skipped";
  const testsIn = (suite, file, above) => [
    ...suite.specs.flatMap(({ title, tests }) =>
      tests.filter(ran).map(({ status, projectName }) => ({
        keys: keys(file, [...above, title, ...(config.projects.length > 1 ? [projectName] : [])]),
        status: STATUSES[status],
        file,
      })),
    ),
    ...(suite.suites ?? []).flatMap((inner) => testsIn(inner, file, [...above, inner.title].filter(Boolean))),
  ];
  return suites.flatMap((suite) =>
    testsIn(suite, path.relative(dir, path.join(config.rootDir, suite.file)), []),
  );
}
