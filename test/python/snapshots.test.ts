import { expect, needs, test } from "../support/index.ts";
import { INI, pythonOf, withPython } from "./support.ts";

const source = (value: string) => `
  import pytest

  def wrapped(test): return test

  @wrapped
  def test_a(snapshot): assert "${value} a" == snapshot
  def test_b(snapshot): assert "${value} b" == snapshot
  @pytest.mark.parametrize("n", ["x::y", "z"])
  def test_c(snapshot, n): assert "${value} " + n == snapshot`;

test("syrupy updates the snapshots of the chosen tests alone", async ({ editor, project, skip }) => {
  const python = pythonOf("python-plugins");
  needs(skip, python);
  project.write({ ...INI, "test_a.py": source("old") });
  await editor.start(withPython(`python = ${JSON.stringify(python)}`));
  await editor.run("test_a.py", { update_snapshots: true });
  project.write({ "test_a.py": source("newer") });
  for (const name of ["test_a", "test_c[x::y]"])
    await editor.run(`test_a.py::${name}`, { update_snapshots: true });
  const stored = project.read("__snapshots__/test_a.ambr").match(/'.*'/g);
  expect(stored).toEqual(["'newer a'", "'old b'", "'newer x::y'", "'old z'"]);
});

test("without syrupy, pytest says that it has no snapshots, and runs", async ({ editor, project }) => {
  project.write({ ...INI, "test_a.py": "def test_a(): pass\n" });
  await editor.run("test_a.py", { update_snapshots: true });
  expect(await editor.tree()).toBe("✓ test_a.py\n  ✓ test_a");
  await expect.poll(editor.messages).toContain("syrupy is not installed");
});
