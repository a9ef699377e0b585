import path from "node:path";
import { Runner } from "../javascript/runners.ts";
import { pythonOf } from "../python/support.ts";
import { expect, needs, TOOLS, test } from "../support/index.ts";
import { chosenAfter, commitAll } from "./support.ts";

const PYTHON = pythonOf("python-plugins");
const START = {
  setup: `{ builtin = { python = { python = ${JSON.stringify(PYTHON)} } } }`,
  env: { PYTHONDONTWRITEBYTECODE: "1" },
};
const PYTEST = { "pytest.ini": "[pytest]\npythonpath = .\naddopts = -p no:cacheprovider\n" };

test("a test that is handed a kept result is chosen with the one that worked it out", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, PYTHON, "git");
  const uses = {
    alias: "by_alias()",
    table: "by_table('a')",
    split: "client()",
    single: "Settings.get().port",
    chain: "outer()",
    own: "Order().total()",
    leaf: "leaf() + beside_leaf()",
  };
  project.write({
    ...PYTEST,
    "calc.py": ["aliased", "handler", "built", "deep", "priced", "beside_leaf"]
      .map((name, index) => `def ${name}():\n    return ${11 + index}\n`)
      .join(""),
    "wrapped.py": `
      from functools import cache
      from calc import aliased as other, handler
      HANDLERS = {"a": handler}
      @cache
      def by_alias():
          return other()
      @cache
      def by_table(key):
          return HANDLERS[key]()
      @cache
      def leaf():
          return 1`,
    "keep.py": `
      from calc import *
      _client = _inner = _outer = None
      def _connect():
          global _client
          _client = built()
      def client():
          if _client is None:
              _connect()
          return _client
      def inner():
          global _inner
          if not _inner:
              _inner = deep()
          return _inner
      def outer():
          global _outer
          if not _outer:
              _outer = inner()
          return _outer
      class Settings:
          _one = None
          def __init__(self):
              self.port = 80
          @classmethod
          def get(cls):
              if cls._one is None:
                  cls._one = cls()
              return cls._one
      class Order:
          def __init__(self, total=None):
              self._total = total
          def total(self):
              if self._total is None:
                  self._total = priced()
              return self._total`,
    "test_it.py": [
      "from keep import *\nfrom wrapped import *",
      "def test_inner(): assert inner()\ndef test_given(): assert Order(1).total()",
      ...Object.entries(uses).flatMap(([name, use]) =>
        [1, 2].map((n) => `def test_${name}_${n}(): assert ${use}`),
      ),
    ].join("\n"),
  });
  commitAll(project);
  await editor.start(START);
  await editor.run({ suite: true, coverage: true });
  const after = async (file: string, old: string) =>
    (await chosenAfter(editor, file, old, "0")).map((id) => id.replace(/.*::test_/, "")).join();
  expect(await after("calc.py", "11")).toBe("test_it.py");
  expect(await after("calc.py", "12")).toBe("test_it.py");
  expect(await after("calc.py", "13")).toBe("split_1,split_2");
  expect(await after("calc.py", "14")).toBe("inner,chain_1,chain_2");
  expect(await after("keep.py", "80")).toBe("single_1,single_2");
  expect(await after("calc.py", "15")).toBe("own_1,own_2");
  expect(await after("calc.py", "16")).toBe("leaf_1,leaf_2");
});

test("tests that start a process through a fixture or the product are chosen", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, PYTHON, "git");
  project.write({
    ...PYTEST,
    "work.py": "def square(x):\n    return x * x\n",
    "pool.py": `
      import multiprocessing, work
      def squares():
          with multiprocessing.Pool(1) as pool:
              return pool.map(work.square, [2])
      def size():
          return 1`,
    "conftest.py": `
      import pytest, subprocess
      @pytest.fixture
      def cli():
          return subprocess.run(["git", "--version"])`,
    "tests/test_it.py": `
      import pool, work
      def test_square(): assert work.square(2)
      def test_pool(): assert pool.squares()
      def test_size(): assert pool.size()
      def test_cli(cli): pass`,
  });
  commitAll(project);
  await editor.start(START);
  await editor.run({ suite: true, coverage: true });
  expect(await chosenAfter(editor, "work.py", "*", "+")).toEqual(
    ["square", "pool", "cli"].map((name) => `tests/test_it.py::test_${name}`),
  );
});

test("Vitest: what the global set-up runs affects every test, and a kept result those that get it", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "git");
  const vitest = new Runner("vitest", path.join(TOOLS, "vitest4-coverage/node_modules"));
  vitest.install(project, skip, { globalSetup: "./start.js" });
  project.write({
    ".gitignore": ".cache\n",
    "start.js": 'import { port } from "./port.js";\nexport default () => void (process.env.PORT = port());',
    "port.js": "export function port() {\n  return 80;\n}",
    "keep.js": `
      function keeping(make) {
        let kept;
        return () => {
          return (kept ??= make());
        };
      }
      export const sizes = keeping(() => {
        return [1].map((size) => {
          return size + 30;
        });
      });
      export function plain() {
        return 1;
      }
      export function build() {
        return 40;
      }`,
    "c.test.js": `
      import { build, plain } from "./keep.js";
      let app;
      function lazily() {
        if (!app) app = build();
        return app;
      }
      it("builds", () => lazily());
      it("reuses", () => lazily() + plain());`,
    "a.test.js": 'import { port } from "./port.js";\nit("port", () => port());',
    "b.test.js": `
      import { plain, sizes } from "./keep.js";
      it("first", () => sizes());
      it("second", () => sizes());
      it("plain", () => plain());`,
  });
  commitAll(project);
  await editor.run({ suite: true, coverage: true });
  expect(await chosenAfter(editor, "port.js", "80", "81")).toEqual(["a.test.js", "b.test.js", "c.test.js"]);
  expect(await chosenAfter(editor, "keep.js", "40", "41")).toEqual(["c.test.js"]);
  expect(await chosenAfter(editor, "keep.js", "30", "31")).toEqual(["b.test.js::first", "b.test.js::second"]);
});
