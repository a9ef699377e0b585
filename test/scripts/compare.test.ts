import { spawnSync } from "node:child_process";
import path from "node:path";
import { manifest } from "../cargo/project.ts";
import { expect, needs, PATH, ROOT, test } from "../support/index.ts";

test("compare names each kind of difference, and fails", ({ project, skip }) => {
  needs(skip, "pytest");
  project.write({
    "pytest.ini": "",
    "test_a.py": `
      import os
      def test_same(): pass
      def test_differs(): assert "PLUGIN" not in os.environ
      def test_only_bare(): pass
      def test_only_plugin(): pass
    `,
  });
  const compare = (...args: string[]) =>
    spawnSync("node", [path.join(ROOT, "scripts/compare.mjs"), project.root, "--files=0", ...args], {
      env: { ...process.env, PATH },
      encoding: "utf8",
    });

  const same = compare("--cursors=1");
  expect(same.stdout).toMatch(/4 tests \(4 passed, .* 1 cursors; 0 differences\n$/);
  expect(same.status).toBe(0);

  const options = '{ builtin = { python = { env = { PLUGIN = "1" }, args = { "-k", "not only_bare" } } } }';
  const { stdout, status } = compare("--cursors=0", "--options", options, "--", "-k", "not only_plugin");
  expect(stdout).toMatch(/STATUS +test_a.py > test_differs: passed in the runner, failed here/);
  expect(stdout).toMatch(/MISSING +test_a::test_only_bare/);
  expect(stdout).toMatch(/UNASKED +test_a.py > test_only_plugin/);
  expect(stdout).toContain("3 differences");
  expect(status).toBe(1);

  project.write({ "test_a.py": 'import os\ndef test_edits(): os.system("echo >> test_a.py")\n' });
  expect(compare("--cursors=0", "--wait=2").stdout).toMatch(/STALE +2 seconds after .*test_a.py/);
});

test("the last line of a run counts a file that does not load as failed", ({ project }) => {
  project.link("node_modules", path.join(ROOT, "node_modules"));
  project.write({
    "a.test.js": 'test("a", () => {}); test.skip("b", () => {}); test("c", () => { throw 1; });',
    "b.test.js": "throw new Error();",
  });
  const reporter = `--reporter=${path.join(ROOT, "scripts/count-reporter.mjs")}`;
  const { stdout } = spawnSync("node_modules/.bin/vitest", ["run", "--globals", "--maxWorkers=1", reporter], {
    cwd: project.root,
    encoding: "utf8",
  });
  expect(stdout).toBe("1 passed, 2 failed, 1 skipped\n");
});

test("compare takes no line on Cargo's stderr for a test", ({ project, skip }) => {
  needs(skip, "cargo");
  project.write({
    "Cargo.toml": manifest("p"),
    "src/main.rs": `
      fn main() {}
      #[test]
      fn ui() { std::io::Write::write_all(&mut std::io::stderr(), b"\\ntest tests/ui/case.rs ... ok\\n").unwrap() }
    `,
  });
  const args = [path.join(ROOT, "scripts/compare.mjs"), project.root, "--files=0", "--cursors=0"];
  const { stdout } = spawnSync("node", args, { env: { ...process.env, PATH }, encoding: "utf8" });
  expect(stdout).toMatch(/ 1 tests \(1 passed, .* 0 differences\n$/);
});
