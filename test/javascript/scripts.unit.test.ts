import { invocationsAt } from "../../src/adapters/families/javascript/invocations.ts";
import { commandLine } from "../../src/adapters/runners/jest/command-line.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, test } from "../support/index.ts";

test.for([
  ["tsc && A=1 B='x y' jest --ci src >out.txt 2>&1", "A=1 B=x y | jest | --ci | src"],
  ["cross-env-shell A=1 'npm run unit -- --silent'", "A=1 | jest | --bail --silent | "],
  ["export A=1; yarn -s unit --watchAll -w 2", "A=1 | jest | --bail -w 2 | "],
  ["run-s lint 'un*'", " | jest | --bail | "],
  ['pnpm run "/^(lint|unit)$/"', " | jest | --bail | "],
  ["concurrently -n a,b npm:lint npm:unit", " | jest | --bail | "],
  ["npx --no-install jest --reporters a b --no-cache lib", " | jest | --reporters a b --no-cache | lib"],
  ["dotenv -e .env.test -- jest -i", " | dotenv -e .env.test -- jest | -i | "],
  ["node --expose-gc --inspect-brk node_modules/.bin/jest", " | node --expose-gc jest |  | "],
  ["dotenv -e .env.test -- npm run unit", " | dotenv -e .env.test -- jest | --bail | "],
  ["c8 --all cross-env A=1 yarn unit", "A=1 | jest | --bail | "],
  ["craco test --env=node", " | craco test | --env=node | "],
  ["glob -c 'A=1 jest --ci' 'test/**/*.js'", "A=1 | jest | --ci | test/**/*.js"],
  ["jest --clearCache", undefined],
  ["eslint --plugin jest . && npm test", undefined],
  ["npm run unit --workspaces", undefined],
])("the test script %s", ([script, expected], { project }) => {
  project.write({
    "package.json": JSON.stringify({ scripts: { test: script, lint: "eslint .", unit: "jest --bail" } }),
  });
  const found = invocationsAt(new ProjectFiles(), project.root, commandLine).find(
    (one) => one.script === "test",
  );
  const parts = found && [
    found.env.map((pair) => pair.join("=")),
    [...found.wrapper, ...found.starter],
    found.flags.flatMap(({ words }) => words),
    found.filters,
  ];
  expect(parts?.map((words) => words.join(" ")).join(" | ")).toBe(expected);
});
