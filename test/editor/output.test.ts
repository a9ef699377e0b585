import { truncateSync } from "node:fs";
import fc from "fast-check";
import { type Editor, expect, test } from "../support/index.ts";
import { colourOf, cursor, ex, find, output, press, runs, shown } from "./drive.ts";

test("a failure shows its message, difference, frames and coloured output", async ({ editor, project }) => {
  project.write({
    "pytest.ini": "[pytest]\n",
    "helper.py": "def check(text):\n    raise ValueError(text)\n",
    "test_a.py": `
      import helper

      def test_differs():
          print("\\x1b[38;2;1;2;3mtinted\\x1b[0m " + "x" * 500)
          assert "same\\nleft" == "same\\nright"

      def test_deep():
          helper.check("bad")
    `,
  });
  await editor.open("test_a.py", { line: 5 });
  await runs(editor, "Neotest run file");
  await expect.poll(output(editor), { message: "it opens by itself" }).toMatch(/^✗ test_differs {2}failed/);
  expect(await output(editor)()).toContain("  - expected  + actual\n    same\n  - right\n  + left\n");
  expect(await cursor(editor)()).toBe("test_a.py:5");
  await press(editor, "k");
  await expect.poll(output(editor)).toBeUndefined();

  await ex(editor, "Neotest output auto_close=false");
  await expect.poll(output(editor)).toContain(`\ntinted ${"x".repeat(500)}`);
  await press(editor, "k");
  await ex(editor, "Neotest output");

  await find(editor, "test_a.py:5: ");
  await press(editor, "<CR>");
  expect(await cursor(editor)()).toBe("test_a.py:5");
  expect(await output(editor)()).toBeUndefined();

  await ex(editor, "Neotest output test_a.py::test_deep enter=true short=true");
  await find(editor, "at helper.py:2 in check");
  await press(editor, "<CR>");
  expect(await cursor(editor)()).toBe("helper.py:2");

  await editor.lua(`require("neotest").output.open({ last_run = true, open_win = function(size)
    probe.size = size
    vim.cmd.vsplit()
  end })`);
  await expect.poll(output(editor)).toMatch(/^✗ test_a.py[\s\S]*ValueError: bad[\s\S]*2 failed/);
  expect(await editor.lua("return { vim.fn.winnr('$'), probe.size.width > 500 }")).toEqual([2, true]);
  expect(await cursor(editor)()).toBe("helper.py:2");
  await press(editor, "<C-w>h");
  await find(editor, "tinted x");
  expect(await colourOf(editor, "tinted x")).toBe(0x010203);
  expect(await editor.messages()).toBe("");
});

/** What the printer makes of bytes that arrive in these pieces. */
const printed = (editor: Editor, pieces: Buffer[]): Promise<string> =>
  editor.lua(
    `local canvas = require("neotest.ui.canvas").new()
     local printer = require("neotest.ui.printer").new(canvas)
     for _, piece in ipairs(...) do printer:write(vim.base64.decode(piece)) end
     local lines = vim.api.nvim_buf_get_lines(canvas.buf, 0, -1, false)
     vim.api.nvim_buf_delete(canvas.buf, {})
     return vim.fn.strtrans(table.concat(lines, "|"))`,
    pieces.map((piece) => piece.toString("base64")),
  );

test("terminal codes are followed, however the bytes are split", async ({ editor }) => {
  const cases = {
    "one\r\n\r\ntwo\n": "one||two",
    "10%\r50%\r\x1b[Kdone\r\n": "done",
    "kept\nold\nolder\n\x1b[2A\x1b[Jnew\n": "kept|new",
    "a\nb\n\x1b[1A\x1b[2Kc\nd": "a|c|d",
    "\x1b]8;;file:///x\x1b\\link\x1b]8;;\x07 \x1b[?25l\x1b(B\x1b[1;31mé✓\x1b[m\x00\x07": "link é✓",
    "\x1b[9Atop": "top",
  };
  for (const [text, expected] of Object.entries(cases)) {
    const bytes = Buffer.from(text);
    expect(await printed(editor, [bytes])).toBe(expected);
    expect(
      await printed(
        editor,
        [...bytes].map((byte) => Buffer.of(byte)),
      ),
    ).toBe(expected);
  }
  const codes = [
    "\x1b",
    "[",
    "]",
    "38;",
    "48;2",
    "5;",
    "999",
    "m",
    "A",
    "B",
    "J",
    "K",
    "\r",
    "\n",
    "x",
    "\xff",
  ];
  const noise = fc.array(fc.string({ unit: fc.constantFrom(...codes), maxLength: 30 }), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(noise, async (pieces) => {
      const text = await printed(
        editor,
        [...pieces, "\n\x07m\nend"].map((piece) => Buffer.from(piece, "latin1")),
      );
      expect(text).toContain("end");
      expect(text).not.toContain("^[");
    }),
    { seed: 3, numRuns: 150 },
  );
});

test("only the end of a huge output is read", async ({ editor, project }) => {
  project.write({ "huge.txt": "the start\n" });
  truncateSync(project.path("huge.txt"), 2 ** 30);
  project.write({ "tail.txt": `${"y".repeat(200_000)}\n${"line\n".repeat(30_000)}the end\n` });
  await editor.lua(`local file = io.open("huge.txt", "ab"); file:write(io.open("tail.txt"):read("*a")); file:close()
    local process = { id = 1, ids = {}, code = 0, output = vim.fn.fnamemodify("huge.txt", ":p"), run = { adapter = "x" } }
    require("neotest").output_panel.open()
    require("neotest.events").signal("process_started", process)`);
  await expect.poll(editor.screen).toContain("the end");
  const lines = (await shown(editor, "neotest-output-panel"))?.split("\n") ?? [];
  expect(lines.slice(0, 3).join("\n")).toMatch(
    /1023\.3 MB left out. All of it is in .*huge.txt\n… earlier lines/,
  );
  expect(lines.length).toBeLessThan(23_000);
});
