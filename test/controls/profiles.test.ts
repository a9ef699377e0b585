import { MATHS_RUN, startWith, writeMaths } from "../compat/support.ts";
import { ex, press, runs, shown } from "../editor/drive.ts";
import { INI } from "../python/support.ts";
import { dedent, expect, test } from "../support/index.ts";
import { completions, leftBehind, picks, winbar } from "./support.ts";

const SECRET = "s3cr3t-t0ken";
const FILES = {
  ...INI,
  ".env.ci": `\uFEFFexport TOKEN="${SECRET}" # note\r\nWHO=file\r\n`,
  "test_a.py": `
    import os
    def test_who(): open("seen", "w").write(" ".join(os.environ.get(name, "-") for name in ["TOKEN", "WHO", "MORE"]))
    def test_tells(): raise ValueError(os.environ["TOKEN"])
    def test_last(): os.write(2, os.environ["TOKEN"].encode())
  `,
  "test_dies.py":
    "import os\ndef test_dies():\n    print(os.environ['TOKEN'], flush=True)\n    os._exit(3)\n",
};

test("a profile gives runs their arguments, and its env file's values are kept nowhere", async ({
  editor,
  project,
}) => {
  project.write(FILES);
  const ci = `{ env_file = ".env.ci", extra_args = { "-x" }, env = { MORE = "profile" } }`;
  await editor.start({
    setup: `{ log_level = "trace", output = { open_on_run = false },
      profiles = { ci = { env = { WHO = "global" } }, broken = { env_file = "missing.env" } },
      projects = { [vim.fn.getcwd()] = { profiles = { ci = ${ci} } }, ["/elsewhere"] = { profiles = { far = {} } } } }`,
  });
  expect(await completions(editor, "Neotest profile ")).toEqual(["broken", "ci", "far", "none"]);
  expect(await completions(editor, "Neotest run profile=c")).toEqual(["profile=ci"]);
  await picks(editor, "ci");
  await ex(editor, "Neotest summary enter=true");
  await press(editor, "p");
  await expect.poll(winbar(editor)).toContain("profile: ci");

  await editor.run("test_a.py", { env: { WHO: "run" } });
  expect(project.read("seen")).toBe(`${SECRET} run profile`);
  expect(await editor.tree()).toContain("✗ test_tells\n  · test_last");
  await editor.run("test_dies.py", { extra_args: ["-s"] });
  await expect.poll(editor.messages).toMatch(/exited with code 3.*\$TOKEN/s);
  await editor.run("test_a.py::test_who", { profile: false });
  expect(project.read("seen")).toBe("- - -");

  for (const [profile, message] of [
    ["broken", `${project.path("missing.env")} does not exist`],
    ["cj", 'There is no profile "cj". There are: broken, ci, far'],
    ["far", "belongs to another project"],
  ]) {
    project.write({ seen: "not run" });
    await runs(editor, `Neotest run test_a.py profile=${profile}`);
    await expect.poll(editor.messages).toContain(message);
    expect(project.read("seen")).toBe("not run");
  }

  await ex(editor, "Neotest why test_a.py");
  await expect.poll(() => shown(editor, "neotest-why")).toMatch(/ -x.*TOKEN=<from \.env\.ci>/s);
  expect(await shown(editor, "neotest-why")).not.toContain(SECRET);
  await editor.quit();
  expect(leftBehind(editor)).toContain("was not stored");
  expect(leftBehind(editor)).not.toMatch(/ValueError|exited with code/);
  expect(leftBehind(editor)).not.toContain(SECRET);
});

test("a remote run gets the env file's values, and they are neither shown nor kept", async ({
  editor,
  project,
}) => {
  project.write(FILES);
  const profile = `{ env_file = ".env.ci", remote = { exec = { "env", "MORE=far" } } }`;
  await editor.start({ setup: `{ log_level = "trace", profiles = { ci = ${profile} } }` });
  await editor.run("test_a.py", { profile: "ci" });
  expect(project.read("seen")).toBe(`${SECRET} file far`);
  const why = JSON.stringify(
    await editor.host("explain", { path: project.path("test_a.py"), profile: "ci" }),
  );
  expect(why).toMatch(/MORE=far.*TOKEN=<from \.env\.ci>/);
  await editor.quit();
  expect(why + leftBehind(editor)).not.toContain(SECRET);
});

test("a Lua adapter gets a profile's arguments, and its strategy the env file's values", async ({
  editor,
  project,
}) => {
  writeMaths(project);
  project.write({ ".env": "WHO=file\n" });
  const profile = `{ suite = true, env_file = ".env", strategy = "noted", count = 2, coverage = true, update_snapshots = true }`;
  await startWith(editor, "toy()", `profiles = { all = ${profile} }`);
  await runs(editor, "Neotest run profile=all");
  expect(await editor.tree()).toBe(dedent(MATHS_RUN));
  expect(await editor.lua("return noted.spec.env.WHO")).toBe("file");
  expect((await editor.position("divides"))?.result?.rounds).toEqual({ passed: 0, failed: 2 });
  await expect.poll(editor.messages).toMatch(/^.*has no snapshots.*\n.*gave no coverage.*$/);
  await expect.poll(editor.verdicts).toMatch(/2 of 2 rounds failed.$/);
});
