import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import { digest } from "../../src/base/atomic-file.ts";
import { expect, ROOT, test } from "../support/index.ts";
import { pluginCopy } from "../support/plugin-copy.ts";

const FILES = { "pytest.ini": "[pytest]\n", "test_a.py": "def test_a(): pass\n" };
const PASSED = "✓ test_a.py\n  ✓ test_a";

test("loading the plugin and setup start no process", async ({ editor, project }) => {
  project.write(FILES);
  await editor.open("test_a.py");
  expect(await editor.lua("return vim.api.nvim_get_proc_children(vim.fn.getpid())")).toEqual([]);
});

test("a missing Node is named", async ({ editor, project }) => {
  project.write(FILES);
  await editor.start({ setup: '{ node = "no-such-node" }' });
  await editor.run("test_a.py");
  expect(await editor.messages()).toBe(
    "neotest: Node was not found as `no-such-node`. Install Node 20 or later, or set the `node` option.",
  );
});

test("a plugin that is not built, or was updated and not rebuilt, says so", async ({
  editor,
  project,
  scratch,
}) => {
  project.write(FILES);
  const plugin = pluginCopy(scratch);
  plugin.write({ "src/tree/types.ts": "// newer" });
  await editor.start({ plugin: plugin.root });
  await editor.run("test_a.py");
  plugin.remove("dist");
  await editor.run("test_a.py");
  expect((await editor.messages()).split("\n")).toEqual([
    "neotest: The plugin was updated but not rebuilt. Run :Neotest build.",
    "neotest: The plugin is not built. Run :Neotest build.",
  ]);
});

test("without the terminal module, runs use pipes", async ({ editor, project, scratch }) => {
  project.write(FILES);
  const plugin = pluginCopy(scratch);
  plugin.remove("node_modules");
  await editor.start({ plugin: plugin.root });
  await editor.run("test_a.py");
  expect(await editor.host("ping")).toMatchObject({ pty: false });
  expect(await editor.tree()).toBe(PASSED);
});

test("the stock Node host loads the plugin after :UpdateRemotePlugins", async ({ editor, project }) => {
  project.write(FILES);
  const start = async () => {
    await editor.start({ setup: '{ host = "shared" }' });
    await editor.lua("vim.g.node_host_prog = ...", path.join(ROOT, "node_modules/neovim/bin/cli.js"));
  };
  await start();
  await editor.run("test_a.py");
  expect(await editor.messages()).toContain(":UpdateRemotePlugins");
  await editor.command("silent UpdateRemotePlugins");
  await editor.quit();

  await start();
  await editor.run("test_a.py");
  expect(await editor.tree()).toBe(PASSED);
  const { pid } = await editor.host<{ pid: number }>("ping");
  expect(await editor.lua("return vim.fn.jobpid(vim.fn['remote#host#Require']('node'))")).toBe(pid);
});

test("the cache is used after a restart, but never for a changed file, query, grammar or config", async ({
  editor,
  project,
  scratch,
}) => {
  project.write(FILES);
  utimesSync(project.path("test_a.py"), 1, 1);
  const plugin = pluginCopy(scratch);
  const cache = path.join(editor.home, "CACHE/nvim/neotest/outlines-v2");
  // Renaming the test in the cache shows whether the next start reads it from there.
  const renamed = (line: string) => {
    const [name, key, _checksum, ...fields] = line.split("\t");
    const outline = fields.join("\t").replace(/"test_\w"/g, '"from_cache"');
    return outline && [name, key, digest(outline), outline].join("\t");
  };
  const damage = (edit: (text: string) => string) => () => {
    const shard = path.join(cache, readdirSync(cache)[0] as string);
    writeFileSync(shard, edit(readFileSync(shard, "utf8")));
  };
  const restart = async () => {
    await editor.start({ plugin: plugin.root });
    await editor.discover();
    const tree = await editor.tree();
    await editor.quit();
    for (const shard of readdirSync(cache).map((name) => path.join(cache, name))) {
      const lines = readFileSync(shard, "utf8").split("\n");
      writeFileSync(shard, lines.map(renamed).join("\n"));
    }
    return tree.split(" ").at(-1);
  };
  expect([await restart(), await restart()]).toEqual(["test_a", "from_cache"]);

  const { size } = statSync(project.path("test_a.py"));
  project.write({ "test_a.py": "def test_b(): pass\n" });
  utimesSync(project.path("test_a.py"), 1, 1);
  expect([statSync(project.path("test_a.py")).size, await restart()]).toEqual([size, "test_b"]);

  const query = "queries/python/neotest-tests.scm";
  const grammar = "dist/grammars/python.wasm";
  for (const change of [
    () => plugin.write({ [query]: `${plugin.read(query)}; changed\n` }),
    () => plugin.write({ [grammar]: readFileSync(plugin.path(grammar)) }),
    () => project.write({ "pytest.ini": "[pytest]\npython_functions = test_\n" }),
    damage((text) => text.replaceAll("from_cache", "from_cachf")),
    damage((text) => text.slice(0, -2)),
    damage(() => "{damaged"),
  ]) {
    change();
    expect(await restart()).toBe("test_b");
  }
});
