import fc from "fast-check";
import { expect, test } from "../support/index.ts";
import { startWith } from "./support.ts";

test("the modules that adapters require load before setup, and start nothing", async ({ editor }) => {
  await editor.start({ setup: false });
  const modules = `lib lib.file lib.xml lib.process lib.treesitter lib.positions lib.ui types types.tree
    types.fanout_accum config logging utils consumers.run client.strategies.integrated`.split(/\s+/);
  await editor.lua(`for _, name in ipairs(...) do require("neotest." .. name) end`, modules);
  const state = await editor.lua(`return {
    require("neotest.host").is_running(), require("neotest.lib").subprocess.enabled(),
    require("neotest.config").projects["/anywhere"].discovery.enabled, select(2, pcall(require, "neotest.async")),
  }`);
  expect(state).toEqual([false, false, true, expect.stringContaining("nvim-nio, which is not installed")]);
});

test("XML comes in the shape that adapters index", async ({ editor }) => {
  const parse = (xml: string) =>
    editor.lua(
      `local ok, value = pcall(require("neotest.lib").xml.parse, ...)
       local function plain(item)
         if type(item) ~= "table" then return item end
         local copy = vim.empty_dict()
         for key, inner in pairs(item) do copy[tostring(key)] = plain(inner) end
         return copy
       end
       return plain(value)`,
      xml,
    );
  const document = `\uFEFF<?xml version="1.0"?><!DOCTYPE s [<!ENTITY e "x">]><!-- a > b -->
    <s n='1'><c a="x > &quot;y&quot;&#10;"/><c><f m="&amp;lt;"> t&#233;&#x1F600; <![CDATA[ <raw> ]]></f></c>
    <out>text</out><none></none></s>`;
  expect(await parse(document)).toEqual({
    s: {
      _attr: { n: "1" },
      c: { 1: { _attr: { a: 'x > "y"\n' } }, 2: { f: { _attr: { m: "&lt;" }, 1: "té😀", 2: " <raw> " } } },
      out: "text",
      none: {},
    },
  });
  for (const broken of ["<a><b></a>", "<a>", "<a x='1", "not xml", "</a>"]) {
    expect(await parse(broken)).toContain("Invalid XML");
  }
});

test("lines are the same however the text is cut into pieces", async ({ editor }) => {
  const lines = fc.array(fc.stringMatching(/^[a-c ]{1,4}$/), { minLength: 1 });
  const property = fc.asyncProperty(
    lines,
    fc.constantFrom("\n", "\r\n"),
    fc.nat(5),
    async (all, end, size) => {
      const pieces = all.join(end).match(new RegExp(`[^]{1,${size + 1}}`, "g"));
      const read = await editor.lua(
        `local pieces, all = vim.iter((...)), {}
       for some in require("neotest.lib").files.split_lines(function() return pieces:next() end) do
         vim.list_extend(all, some)
       end
       return all`,
        pieces,
      );
      expect(read).toEqual(all);
    },
  );
  await fc.assert(property, { seed: 8, numRuns: 60 });
});

test("files, processes and the small helpers", async ({ editor, project }) => {
  project.write({ "a/b/x.lua": "one\r\ntwo\n", "a/root.toml": "", "a/.git/x": "", "a/skip/y": "" });
  await startWith(editor, "");
  await editor.awaitTask(`
    local files, cwd = lib.files, vim.fn.getcwd()
    seen.lines, seen.missing = files.read_lines("a/b/x.lua"), pcall(files.read, "absent")
    seen.roots = { files.match_root_pattern({ "no" }, "*.toml")("a/b/x.lua"), files.match_root_pattern("no")("a") or false }
    seen.found = files.find(cwd .. "/a", { filter_dir = function(name) return name ~= "skip" end })
    seen.names = vim.iter(files.parse_dir_from_files(cwd, seen.found):iter()):map(function(_, p) return p.name end):totable()
    seen.ran = { lib.process.run({ "sh", "-c", "printf out; head -c 200000 /dev/zero >&2; exit 4" }, { stdout = true }) }
    seen.unstartable = pcall(lib.process.run, { "no-such-program" })
    local accum, pieces = require("neotest.types").FanoutAccum(function(all, piece) return (all or "") .. piece end), {}
    accum:push("a"); accum:push("b")
    local unsubscribe = accum:subscribe(function(piece) table.insert(pieces, piece) end)
    accum:push("c"); unsubscribe(); accum:push("d")
    seen.pieces, seen.flat = pieces, require("neotest.utils").tbl_flatten({ "a", { { "b" }, nil, "c" } })
    vim.g["test#lua#busted#options"] = { all = "-v", file = "-x -y" }
    seen.args = lib.vim_test.collect_args("lua", "busted", { type = "file" })
    seen.partial = lib.func_util.partial(string.format, "%s%s", 1)(2)
    local window = lib.persistent_window.panel({ name = "Side", open = "vsplit", bufopts = { filetype = "side" } })
    seen.window = { vim.bo[vim.api.nvim_win_get_buf(window:open())].filetype, vim.bo.filetype }
    window:close()
    seen.window[3] = window:is_open()`);
  expect(await editor.lua("return seen")).toEqual({
    lines: ["one", "two"],
    missing: false,
    roots: [project.path("a"), false],
    found: [project.path("a/root.toml"), project.path("a/b/x.lua")],
    names: ["project", "a", "b", "x.lua", "root.toml"],
    ran: [4, { stdout: "out" }],
    unstartable: false,
    pieces: ["ab", "c"],
    flat: ["a", "b", "c"],
    args: ["-x", "-y", "-v"],
    partial: "12",
    window: ["side", "", false],
  });
});

test("filetypes come from the name, the contents or a modeline, and leave no buffer", async ({
  editor,
  project,
}) => {
  const files = { "a.ts": "let a;", "b.lua": "", script: "#!/bin/bash\n", marked: "x\n-- vim:ft=lua:\n" };
  project.write(files);
  const found = await editor.lua(
    `return { vim.tbl_map(require("neotest.lib").files.detect_filetype, ...), #vim.api.nvim_list_bufs() }`,
    Object.keys(files),
  );
  expect(found).toEqual([["typescript", "lua", expect.stringMatching(/sh$/), "lua"], 1]);
});

test("positions nest by their rows, and trees merge", async ({ editor }) => {
  await startWith(editor, "");
  const ids = await editor.lua(`
    local function ids(tree) return vim.iter(tree:iter()):map(function(_, p) return p.id end):join(" ") end
    local function parse(opts)
      local function at(type, name, from, to) return { type = type, name = name, path = "/p/f", range = { from, 0, to, 0 } } end
      return lib.positions.parse_tree({
        at("file", "f", 0, 20), at("namespace", "empty", 0, 1), at("namespace", "n", 2, 9),
        at("test", "t", 3, 8), at("test", "inner", 4, 5), at("test", "free", 10, 11),
      }, opts)
    end
    local merged = lib.positions.merge(lib.files.parse_dir_from_files("/p/d", { "/p/d/g" }), parse({ require_namespaces = true }))
    return { ids(parse()), ids(parse({ nested_tests = true })), ids(merged), lib.positions.nearest(parse(), 9):data().id }`);
  expect(ids).toEqual([
    "/p/f /p/f::n /p/f::n::t /p/f::free",
    "/p/f /p/f::n /p/f::n::t /p/f::n::t::inner /p/f::free",
    "/p /p/d /p/d/g /p/f /p/f::n /p/f::n::t",
    "/p/f::n",
  ]);
});
