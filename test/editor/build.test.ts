import { spawnSync } from "node:child_process";
import { chmodSync, readdirSync } from "node:fs";
import path from "node:path";
import { expect, needs, PATH, ROOT, test } from "../support/index.ts";
import { freshClone, pluginCopy } from "../support/plugin-copy.ts";

const FILES = { "pytest.ini": "", "test_a.py": "def test_a(): pass\n" };
const PASSED = "✓ test_a.py\n  ✓ test_a";

const buildLua = (plugin: string, env = {}) =>
  spawnSync("nvim", ["--clean", "-l", path.join(plugin, "build.lua")], {
    env: { ...process.env, PATH, ...env },
    encoding: "utf8",
  });

test(":Neotest build does not block, needs no install scripts, and leaves only the product", async ({
  editor,
  project,
  scratch,
}) => {
  project.write(FILES);
  const plugin = freshClone(scratch);
  plugin.write({ "node_modules/a-developers/index.js": "", ".build-99999999/left": "" });
  await editor.start({
    plugin: plugin.root,
    env: {
      npm_config_ignore_scripts: "true",
      NODE_ENV: "production",
      NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
    },
  });
  await editor.run("test_a.py");
  await editor.command("Neotest build");
  await editor.command("Neotest build");
  await expect.poll(editor.messages, { timeout: 170_000 }).toMatch(/Built|failed/);
  expect((await editor.messages()).replaceAll("neotest: ", "").split("\n")).toEqual([
    "The plugin is not built. Run :Neotest build.",
    "The build is already under way.",
    "Fetching the packages that the build needs…",
    "Building…",
    "Built.",
  ]);
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe(PASSED);
  expect(await editor.host("ping")).toMatchObject({ pty: true });
  expect(readdirSync(plugin.path("node_modules"))).toEqual(["@lydell", "a-developers"]);
  expect(readdirSync(plugin.root).filter((name) => name.startsWith(".build"))).toEqual([]);
});

test("build.lua fails with npm's words and keeps the old build; a developer's needs no npm", ({
  scratch,
  skip,
}) => {
  needs(skip, "nvim");
  const plugin = freshClone(scratch);
  plugin.write({ "bin/npm": "#!/bin/sh\necho no network >&2; exit 1", "dist/host.js": "old" });
  chmodSync(plugin.path("bin/npm"), 0o755);
  const env = { PATH: `${plugin.path("bin")}${path.delimiter}${PATH}` };
  const failed = buildLua(plugin.root, env);
  expect(failed.stderr).toContain("The build failed. no network");
  expect([failed.status, plugin.read("dist/host.js")]).toEqual([1, "old"]);

  plugin.link("node_modules", path.join(ROOT, "node_modules"));
  expect(buildLua(plugin.root, env).status).toBe(0);
  expect(plugin.has("dist/build.json")).toBe(true);
});

test("a read-only folder is named as the cause, and one that is already built works", async ({
  editor,
  project,
  scratch,
  skip,
}) => {
  needs(skip, "bwrap");
  project.write(FILES);
  const startReadOnly = (plugin: string) =>
    editor.start({ plugin, wrapper: ["bwrap", "--dev-bind", "/", "/", "--ro-bind", plugin, plugin] });
  const clone = freshClone(scratch).root;
  await startReadOnly(clone);
  await editor.run("test_a.py");
  await editor.command("Neotest build");
  await expect.poll(editor.messages).toContain(`cannot be built in ${clone}, which is read-only. Install`);
  expect(await editor.messages()).toContain(`is not built, and its folder ${clone} is read-only. Install`);
  await editor.quit();
  await startReadOnly(pluginCopy(scratch).root);
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe(PASSED);
});

test("under an old Node the host finds a newer one, or names the option; runners keep the old", async ({
  editor,
  project,
}) => {
  project.write({
    ...FILES,
    "test_a.py": `
      import subprocess
      def test_a(): assert subprocess.check_output(["node", "-p", "process.version"]) == b"v18.0.0\\n"`,
    "old/pretend.js": `Object.defineProperty(process, "version", { value: "v18.0.0" });
      process.env.PATH = "${project.path("old")}";`,
    "old/node": `#!/bin/sh\nexec "${process.execPath}" -r "${project.path("old/pretend.js")}" "$@"`,
  });
  chmodSync(project.path("old/node"), 0o755);
  const nowhere = project.path("nowhere");
  const managers = [
    "HOME",
    "FNM_DIR",
    "VOLTA_HOME",
    "ASDF_DATA_DIR",
    "MISE_DATA_DIR",
    "NODENV_ROOT",
    "N_PREFIX",
  ];
  const env = Object.fromEntries(managers.map((name) => [name, nowhere]));
  await editor.start({
    env: { ...env, NVM_DIR: project.path(".nvm"), PATH: `${project.path("old")}${path.delimiter}${PATH}` },
  });
  await editor.run("test_a.py");
  expect(await editor.messages()).toBe(
    "neotest: `node` is v18.0.0, and no newer Node was found. Install Node 20 or later, or set the `node` option.",
  );
  project.link(".nvm/versions/node/v22.1.0/bin/node", process.execPath);
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe(PASSED);
  expect(await editor.host("ping")).toMatchObject({ node: process.version });
});
