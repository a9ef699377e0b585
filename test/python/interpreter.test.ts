import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import path from "node:path";
import { type Editor, expect, needs, PATH, TOOLS, test } from "../support/index.ts";
import { bareVenv, withPython } from "./support.ts";

const MANAGERS = path.join(TOOLS, "python-managers", "bin");
const SHOWS_PREFIX = {
  "test_a.py":
    "import sys, unittest\nclass A(unittest.TestCase):\n  def test_a(self): print(f'<{sys.prefix}>')\n",
};
const PYPROJECT = '[project]\nname = "p"\nversion = "1"\nrequires-python = ">=3.8"\n';

async function prefixUsed(editor: Editor) {
  await editor.run("test_a.py");
  expect(await editor.messages()).toBe("");
  return /<(.*)>/.exec(await editor.output("test_a"))?.[1];
}

test("an active environment comes before the project's, which comes before conda's base", async ({
  editor,
  project,
  scratch,
}) => {
  project.write(SHOWS_PREFIX);
  const [active, conda] = [path.join(scratch, "active"), path.join(scratch, "conda")];
  for (const dir of [active, conda, project.path("my env")]) bareVenv(dir);
  await editor.start({ env: { CONDA_PREFIX: conda, CONDA_DEFAULT_ENV: "base" } });
  expect(await prefixUsed(editor)).toBe(project.path("my env"));
  await editor.lua('vim.env.CONDA_DEFAULT_ENV = "work"');
  expect(await prefixUsed(editor)).toBe(conda);
  await editor.lua("vim.env.VIRTUAL_ENV = ...", active);
  expect(await prefixUsed(editor)).toBe(active);
});

test("the python option may be a function of the root", async ({ editor, project, scratch }) => {
  project.write(SHOWS_PREFIX);
  bareVenv(path.join(scratch, "chosen"));
  await editor.start(withPython('python = function(root) return root .. "/../chosen/bin/python" end'));
  expect(await prefixUsed(editor)).toBe(path.join(scratch, "chosen"));
});

test.for([
  ["uv", { "pyproject.toml": PYPROJECT }, ["lock", "--offline"]],
  [
    "poetry",
    { "pyproject.toml": `${PYPROJECT}[tool.poetry]\npackage-mode = false\n` },
    ["run", "python", "-V"],
  ],
  ["pipenv", { Pipfile: "[packages]\n" }, ["run", "python", "-V"]],
] as const)(
  "%s's environment outside the project is found",
  async ([tool, files, args], { editor, project, scratch, skip }) => {
    needs(skip, path.join(MANAGERS, tool));
    project.write({ ...SHOWS_PREFIX, ...files });
    const home = path.join(scratch, "environments");
    const env = {
      PATH: `${PATH}${path.delimiter}${MANAGERS}`,
      UV_PROJECT_ENVIRONMENT: path.join(home, "uv"),
      UV_OFFLINE: "1",
      POETRY_VIRTUALENVS_PATH: home,
      WORKON_HOME: home,
    };
    execFileSync(path.join(MANAGERS, tool), args, {
      cwd: project.root,
      env: { ...process.env, ...env },
      stdio: "pipe",
    });
    await editor.start({ env });
    expect(await prefixUsed(editor)).toContain(home);
  },
);

test("the environment that environment.yml names is taken from conda's list", async ({
  editor,
  project,
  scratch,
}) => {
  const wanted = path.join(scratch, "envs", "shop");
  bareVenv(wanted);
  // No registry offers conda, so a script gives its documented answer.
  const conda = `#!/bin/sh\necho '${JSON.stringify({ envs: [scratch, wanted] })}'\n`;
  project.write({ ...SHOWS_PREFIX, "environment.yml": "name: shop\n", conda });
  chmodSync(project.path("conda"), 0o755);
  await editor.start({ env: { CONDA_EXE: project.path("conda") } });
  expect(await prefixUsed(editor)).toBe(wanted);
});
