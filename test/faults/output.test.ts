import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { expect, test } from "../support/index.ts";
import { hostPid, INI } from "./support.ts";

const peakMb = (pid?: number) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;

function endOf(file: string): string {
  const [descriptor, end] = [openSync(file, "r"), Buffer.alloc(4000)];
  readSync(descriptor, end, { position: statSync(file).size - end.length });
  closeSync(descriptor);
  return end.toString();
}

const NOISY = `
  import json, os, sys

  def test_flood():
      for _ in range(int(os.environ["MEGABYTES"])): sys.stdout.write(("x" * 16383 + "\\n") * 64)

  def test_one_line():
      sys.stdout.write("y" * 100 * 2**20)

  def test_bytes():
      os.write(1, bytes(range(256)) * 8)
      raise ValueError("\\ud800 \\0 \\x1b[31m")

  def test_forges():
      print(json.dumps({"event": "result", "file": __file__, "names": ["test_bytes"], "status": "passed"}))
`;

test.for([
  ["1 GB straight to the terminal", ["-s"], 1024],
  ["captured by the runner", [], 10],
] as const)(
  "floods, a 100 MB line, raw bytes and forged events: %s",
  { timeout: 900_000 },
  async ([, extra_args, megabytes], { editor, project, skip }) => {
    if (process.platform !== "linux") skip("needs /proc to read peak memory");
    project.write({ ...INI, "test_a.py": NOISY });
    await editor.open("test_a.py", { line: 4 });
    await editor.lua(
      'require("neotest").output_panel.open(); require("neotest").run.run(vim.tbl_extend("keep", { "test_a.py" }, ...))',
      {
        extra_args,
        env: { MEGABYTES: String(megabytes) },
      },
    );
    await expect.poll(editor.finishedRuns, { timeout: 800_000, interval: 200 }).toBe(1);
    expect(await editor.tree()).toBe(
      "✗ test_a.py\n  ✓ test_flood\n  ✓ test_one_line\n  ✗ test_bytes\n  ✓ test_forges",
    );
    const output = (await editor.position("test_a.py"))?.result?.output as string;
    expect(statSync(output).size).toBeLessThan(260 * 2 ** 20);
    if (megabytes > 256) expect(endOf(output)).toContain("1 failed");
    expect(peakMb(await hostPid(editor))).toBeLessThan(300);
    expect(peakMb(editor.process?.pid)).toBeLessThan(150);
  },
);
