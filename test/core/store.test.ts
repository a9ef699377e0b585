import { readdirSync, readFileSync, renameSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import path from "node:path";
import { digest } from "../../src/base/atomic-file.ts";
import { RESULTS_FORMAT, type StoredFiles } from "../../src/run/stored/format.ts";
import { LastRuns } from "../../src/run/stored/last-run.ts";
import { Store } from "../../src/store/store.ts";
import { Editor, expect, Project, test } from "../support/index.ts";

const FILES = {
  "pytest.ini": "[pytest]\n",
  "test_a.py":
    "import pytest\n@pytest.mark.parametrize('n', [1, 2])\ndef test_n(n): assert n == 1\ndef test_b(): pass\n",
};
const RESTORED = "✗ test_a.py\n  ✗ test_n\n    ✓ test_n[1]\n    ✗ test_n[2]\n  ✓ test_b";

const storeOf = ({ home, project }: Editor) =>
  path.join(home, "STATE/nvim/neotest/results", `${digest(`python:${project.root}`)}.json`);

test("results and learned cases of two editors survive a restart, marked stale, until cleared", async ({
  editor,
  project,
}) => {
  project.write(FILES);
  const second = new Editor(project, editor.home);
  await Promise.all([editor.discover(), second.discover()]);
  await Promise.all([editor.run("test_a.py::test_n"), second.run("test_a.py::test_b")]);
  await Promise.all([editor.quit(), second.quit()]);

  await editor.discover();
  expect(await editor.tree()).toBe(RESTORED);
  const { result } = (await editor.position("test_n[2]")) ?? {};
  expect(result).toMatchObject({
    stale: true,
    errors: [{ line: 2 }],
    short: expect.stringContaining("assert"),
  });
  expect(result?.output).toBeUndefined();
  await editor.run("test_a.py::test_n[1]");
  expect((await editor.position("test_n[1]"))?.result?.stale).toBeUndefined();

  await editor.host("clear");
  await editor.quit();
  await editor.discover();
  expect(await editor.tree()).toBe(RESTORED.replace(/[✓✗]/g, "·"));
});

test("a store of format version 1 opens", async ({ editor, project }) => {
  project.write(FILES);
  const id = (name: string) => project.path(`test_a.py::${name}`);
  const learned = (name: string) => ({ parent: id("test_n"), type: "test", name, data: { case: true } });
  const positions = [
    { id: id("test_n[1]"), learned: learned("test_n[1]"), result: { status: "passed", duration_ms: 1 } },
    {
      id: id("test_n[2]"),
      learned: learned("test_n[2]"),
      result: { status: "failed", errors: [{ message: "m", line: 2 }] },
    },
    { id: id("test_b"), result: { status: "passed" } },
  ];
  const stored = {
    version: 1,
    adapter: `python:${project.root}`,
    files: [{ path: project.path("test_a.py"), positions }],
  };
  new Project(editor.home).write({ [storeOf(editor)]: JSON.stringify(stored) });
  await editor.discover();
  expect(await editor.tree()).toBe(RESTORED);
});

test.for([
  '{"version":1,"files":[',
  '{"version":1,"files":[{"path":"x","positions":[{"id":"x","result":{"status":"green"}}]}]}',
  "null",
])("a damaged store is set aside with a message: %s", async (text, { editor, project }) => {
  project.write(FILES);
  new Project(editor.home).write({ [storeOf(editor)]: text });
  await editor.discover();
  expect(await editor.messages()).toContain(`set aside as ${storeOf(editor)}.damaged`);
  expect(readFileSync(`${storeOf(editor)}.damaged`, "utf8")).toBe(text);
});

test("a store from a newer release is left as it is", async ({ editor, project }) => {
  project.write(FILES);
  new Project(editor.home).write({ [storeOf(editor)]: '{"version":2}' });
  await editor.run("test_a.py");
  expect(await editor.messages()).toContain("its format is version 2");
  await editor.quit();
  expect(readFileSync(storeOf(editor), "utf8")).toBe('{"version":2}');
});

test("a store that cannot be read loses nothing, and takes the new results once it can", async ({
  editor,
  project,
}) => {
  project.write(FILES);
  await editor.run("test_a.py");
  await editor.quit();
  // A link to itself fails every read, also for root, and a rename would replace it.
  const file = storeOf(editor);
  const aside = path.join(editor.home, "aside");
  renameSync(file, aside);
  symlinkSync(file, file);
  await editor.run("test_a.py::test_b");
  expect(await editor.messages()).toMatch(/cannot be read: ELOOP.*It is left as it is/);
  await editor.quit();
  expect(() => readFileSync(file)).toThrow("ELOOP");

  await editor.run("test_a.py::test_b");
  renameSync(aside, file);
  await editor.quit();
  await editor.discover();
  expect(await editor.tree()).toBe(RESTORED);
  const history = { adapter: `python:${project.root}`, id: project.path("test_a.py::test_b") };
  expect(await editor.host("history", history)).toMatchObject({ tests: [{ outcomes: [{}, {}] }] });
});

test("a last run that an earlier release stored opens, without the row that it cannot follow", ({
  project,
}) => {
  // The name is the start of the SHA-256 of "/app".
  project.write({
    "last-run/f53b52ad6d21cceb72dfa78fb67614fe.json":
      '{"version":1,"id":"/app/a.js","args":{"cursor_row":4,"env":{"A":"1"}}}',
  });
  expect(new LastRuns(project.root, expect.fail).get("/app")).toEqual({
    id: "/app/a.js",
    args: { env: { A: "1" } },
    cursor: { path: "/app/a.js" },
  });
});

const oneFile = (name: string): StoredFiles => new Map([[name, { path: name, positions: [] }]]);

test("a value is not replaced while it cannot be read, nor while another editor holds its lock", ({
  project,
}) => {
  const store = new Store(RESULTS_FORMAT, { stateDir: project.root, delayMs: 0, warn() {} });
  const file = `results/${digest("suite")}.json`;
  project.link(file, project.path(file));
  store.read("suite");
  rmSync(project.path(file));
  project.write({ [file]: RESULTS_FORMAT.encode(oneFile("old"), "suite") });
  store.replace("suite", oneFile("new"));
  store.saveNow();
  expect(store.read("suite")).toEqual(oneFile("old"));

  project.write({ [`${file}.lock/held`]: "" });
  store.replace("suite", oneFile("new"));
  store.saveNow();
  expect(store.read("suite")).toEqual(oneFile("old"));
  rmSync(project.path(`${file}.lock`), { recursive: true });
  store.saveNow();
  expect(store.read("suite")).toEqual(oneFile("new"));
});

test("a store keeps the newest files and suites that fit, and clears what killed saves left", ({
  project,
}) => {
  const left = ["0.json.4242.tmp", "0.json.3735928559"];
  const names = [...Array.from({ length: 200 }, (_, index) => `${index}.json`), ...left];
  for (const name of [...names, "1.json.77"]) project.write({ [`results/${name}`]: "" });
  for (const name of names) utimesSync(project.path(`results/${name}`), 1000, 1000);
  const store = new Store(RESULTS_FORMAT, { stateDir: project.root, delayMs: 0, warn: expect.fail });
  const positions = [{ id: "a", result: { status: "failed", short: "x".repeat(2 ** 20) } as const }];
  store.replace("suite", new Map([..."0123456789"].map((name) => [name, { path: name, positions }])));
  store.saveNow();
  expect([...(store.read("suite")?.keys() ?? [])].join("")).toBe("3456789");
  expect(statSync(project.path(`results/${digest("suite")}.json`)).size).toBeLessThan(8 * 2 ** 20);
  const kept = readdirSync(project.path("results"));
  // The recent one may be another editor's save in progress.
  expect(kept.filter((name) => !name.endsWith(".json"))).toEqual(["1.json.77"]);
  expect(kept).toHaveLength(201);
});

test("a folder's own failure, and a file that only the runner knew, survive a restart", async ({
  editor,
  project,
}) => {
  project.write({
    "pytest.ini": "[pytest]\n",
    "leaky/test_a.py": "def test_a(): pass\n",
    "leaky/conftest.py": "def pytest_sessionfinish(session):\n    session.exitstatus = 1\n",
    "data/test_b.py": "def test_b(): pass\n",
    "data/case.yml": "",
    "data/conftest.py": `
      import pytest

      class Item(pytest.Item):
          def runtest(self): assert False
      class File(pytest.File):
          def collect(self): yield Item.from_parent(self, name="row")
      def pytest_collect_file(parent, file_path):
          return File.from_parent(parent, path=file_path) if file_path.suffix == ".yml" else None`,
  });
  for (const dir of ["data", "leaky"]) await editor.run(dir);
  const tree =
    "✗ data\n  ✗ case.yml\n    ✗ row\n  ✓ test_b.py\n    ✓ test_b\n✗ leaky\n  ✓ test_a.py\n    ✓ test_a";
  await editor.host("refresh", { reset: true });
  expect(await editor.tree()).toBe(tree);
  await editor.quit();
  await editor.discover();
  expect(await editor.tree()).toBe(tree);
});
