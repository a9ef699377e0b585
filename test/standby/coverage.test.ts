import path from "node:path";
import { test } from "../coverage/support.ts";
import { OLDEST, Runner } from "../javascript/runners.ts";
import { pythonOf } from "../python/support.ts";
import { expect, needs, PATH, TOOLS } from "../support/index.ts";
import { LOGGED, logOf, runAndWait } from "./support.ts";

test("pytest's standby measures coverage, also in xdist's workers", async ({
  editor,
  project,
  covering,
  skip,
}) => {
  const python = pythonOf("python-plugins");
  needs(skip, python);
  project.write({
    "pytest.ini": "[pytest]\n",
    "app.py": "def used():\n    return 1\n",
    "test_a.py": "import app\ndef test_a(): app.used()\n",
  });
  await editor.start({
    setup: `{ ${LOGGED}, builtin = { python = { python = ${JSON.stringify(python)} } } }`,
  });
  expect(await runAndWait(editor, "test_a.py", { coverage: true })).toBeTypeOf("number");
  await editor.run("test_a.py", { coverage: true, extra_args: ["-n1"] });
  expect(logOf(editor)).toContain("is used");
  expect(await covering.tests("app.py", 2)).toEqual(["test_a.py::test_a"]);
});

test.for([
  OLDEST[1] as Runner,
  new Runner("vitest", path.join(TOOLS, "vitest5-coverage/node_modules"), "vitest 5"),
])("the standby of %s measures with V8, in colour", async (runner, { editor, project, covering, skip }) => {
  const node = path.join(TOOLS, "node24/bin");
  needs(skip, node);
  runner.install(project, skip, runner.name === "jest" ? { coverageProvider: "v8" } : {});
  const [head, load] =
    runner.name === "jest"
      ? ["exports.used =", 'const { used } = require("./app.js");']
      : ["export const used =", 'import { used } from "./app.js";'];
  project.write({
    "app.js": `${head} () => {\n  return 1;\n};\n`,
    "a.test.js": `${load}\nit("a", () => {});`,
  });
  await editor.start({ setup: `{ ${LOGGED} }`, env: { PATH: `${node}:${PATH}` } });
  expect(await runAndWait(editor, "a.test.js", { coverage: true })).toBeTypeOf("number");
  project.write({ "a.test.js": `${load}\nit("a", () => void used());` });
  await editor.run("a.test.js", { coverage: true });
  expect(logOf(editor)).toContain("is used");
  expect(await covering.tests("app.js", 2)).toEqual(["a.test.js::a"]);
  expect(await editor.output("a.test.js")).toContain("\x1b[32m");
});
