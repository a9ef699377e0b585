import { scriptIn } from "../../src/adapters/runners/python/script.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, test } from "../support/index.ts";

const LINE = "python -m django test --settings=app.settings";
const WORDS = `["django-admin", "test", "--settings", "app.settings", { replace = "posargs" }]`;

test.for([
  ["tox.toml", `[env_run_base]\nset_env = { MODE = "on" }\ncommands = [["ruff"], ${WORDS}]`],
  ["pyproject.toml", `[tool.tox.env_run_base]\nset_env.MODE = "on"\ncommands = [${WORDS}]`],
  [
    "pyproject.toml",
    `[tool.tox]\nlegacy_tox_ini = """\n  [testenv]\n  setenv = MODE=on\n  commands = ${LINE}\n"""`,
  ],
  [
    "pyproject.toml",
    `[tool.hatch.envs.test]\nenv-vars.MODE = "on"\nscripts.run = ["ruff", "${LINE} {args}"]`,
  ],
  ["pyproject.toml", `[tool.pdm.scripts]\ntest = { cmd = "${LINE}", env = { MODE = "on" } }`],
  ["pyproject.toml", `[tool.poe.tasks]\ntest = "MODE=on ${LINE} && mkdir -p out"`],
  ["justfile", `export MODE := "on"\ntest-all:\n    pytest\ntest *args:\n    uv run ${LINE} {{args}}\n`],
  ["Makefile", `export MODE = on\ntests := a\ntest: lint\n\t${LINE}\n`],
])("the test command is read from %s (%#)", ([name = "", text = ""], { project }) => {
  project.write({ [name]: text });
  expect(scriptIn(new ProjectFiles(), project.path(""))).toEqual({
    file: project.path(name),
    runner: "django",
    args: ["--settings=app.settings"],
    env: { MODE: "on" },
  });
});
