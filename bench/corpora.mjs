// Writes the pytest projects that the benchmark runs on.
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { outputOf } from "../scripts/project.mjs";

function project(dir, files) {
  const all = { "pytest.ini": "[pytest]\n", "test_one.py": "def test_one():\n    pass\n", ...files };
  for (const [name, text] of Object.entries(all)) {
    mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    writeFileSync(path.join(dir, name), text);
  }
  return dir;
}

/** One test in a hundred fails. */
const testsModule = (count) =>
  Array.from({ length: count }, (_, n) => `def test_${n}():\n    assert (${n} + 1) % 100\n`).join("\n\n");

/** The test suite that is installed beside the interpreter. */
export function cpython(dir) {
  const stdlib = outputOf("python3", ["-c", "import sysconfig; print(sysconfig.get_path('stdlib'))"]).trim();
  const suite = path.join(stdlib, "test");
  const names = existsSync(suite) ? readdirSync(suite, { recursive: true }) : [];
  const tests = names.filter((name) => /^test_.*\.py$/.test(path.basename(name)));
  if (tests.length < 400) throw new Error(`${suite} lacks CPython's tests. Use a Python that has them.`);
  for (const name of tests) cpSync(path.join(suite, name), path.join(dir, "suite", name));
  return project(dir, {});
}

/** Files of 20 tests, 50 to a folder. */
export function wide(dir, files) {
  const text = testsModule(20);
  const names = Array.from({ length: files }, (_, n) => `part${Math.floor(n / 50)}/test_${n}.py`);
  return project(dir, Object.fromEntries(names.map((name) => [name, text])));
}

/** One test, and data files that it does not use, 200 to a folder. */
export function crowded(dir, files) {
  const names = Array.from({ length: files }, (_, n) => `fixtures/part${Math.floor(n / 200)}/${n}.txt`);
  return project(dir, Object.fromEntries(names.map((name) => [name, ""])));
}

/** Like `wide`, for unittest, which runs so many tests far sooner. Every file imports `shared.py`. */
export function dependent(dir, files) {
  const tests = Array.from(
    { length: 20 },
    (_, n) => `    def test_${n}(self):\n        assert shared.VALUE\n`,
  );
  const text = `import unittest\nimport shared\nclass Test(unittest.TestCase):\n${tests.join("")}`;
  const all = { "shared.py": "VALUE = 1\n" };
  for (let n = 0; n < files; n++) {
    all[`part${Math.floor(n / 50)}/__init__.py`] = "";
    all[`part${Math.floor(n / 50)}/test_${n}.py`] = text;
  }
  return project(dir, all);
}

export function dense(dir, tests) {
  return project(dir, { "test_dense.py": testsModule(tests) });
}

/** Modules of 200 lines, each with 20 tests. Every test runs one function of its own, and `shared.py`'s. */
export function measured(dir, modules) {
  const steps = (name, count) => Array.from({ length: count }, (_, n) => `    ${name} += ${n}\n`).join("");
  const twenty = (text) => Array.from({ length: 20 }, (_, n) => text(n)).join("");
  const source = twenty(
    (n) => `def f_${n}(x):\n    if x < 0:\n        x = 0\n${steps("x", 6)}    return shared.check(x)\n`,
  );
  const files = {
    ".coveragerc": "[run]\nbranch = true\nsource = app\n",
    "pytest.ini": "[pytest]\npythonpath = .\n",
    "app/__init__.py": "",
    "app/shared.py": `def check(x):\n${steps("x", 100)}    return x\n`,
  };
  for (let m = 0; m < modules; m++) {
    files[`app/m_${m}.py`] = `from app import shared\n${source}`;
    files[`tests/part${Math.floor(m / 50)}/test_${m}.py`] =
      `from app import m_${m}\n${twenty((n) => `def test_${n}():\n    assert m_${m}.f_${n}(1)\n`)}`;
  }
  return project(dir, files);
}
