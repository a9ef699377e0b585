import { startWorker } from "../../rplugin/node/neotest/bundle.js";
import { WorkerPool } from "../../src/discovery/pool.ts";
import type { Range } from "../../src/tree/types.ts";
import { SymbolResolver } from "../../src/watch/symbols.ts";
import { expect, ROOT, test } from "../support/index.ts";

const textsOf = (text: string, ranges: Range[]): string[] =>
  [...new Set(ranges.map(([row, from, , to]) => text.split("\n")[row]?.slice(from, to) ?? ""))].sort();

const JS = `import a, { b as z } from "./c"; export * from "./d"; import("./e"); require("./f"); other("./g");`;
const SOURCES: [file: string, text: string, symbols: string][] = [
  ["a.py", "import a.b, c as z\nfrom .d import e, f as y\nfrom g import *\nprint(h)", "a b c d e f g"],
  ...["a.js", "a.mts", "a.tsx"].map((file): [string, string, string] => [file, JS, "./c ./d ./e ./f a b"]),
  ["a.go", "package p\nfunc f(x T) { g(x); q.H() }", "H T g"],
  ["a.rs", "mod m; mod n {} use a::{b, c::d};\nfn f(x: T) { g(); x.h(); assert!(i(x)); }", "T b d g h i m"],
  ["a.java", "import a.B;\nclass C { D d = new E(); void f() { g(H.i); } }", "B D E H g"],
  ["a.kt", "import a.B\nfun f(x: C) {\n  d(E.g)\n}\n", "B C E d g"],
  ["a.rb", `require_relative "a"\nputs "b"\nC::D.new`, "C D a"],
  [
    "a.php",
    "<?php use A\\B;\nclass C extends D { function f(E $e) { new F(); G::h(); i(); } }",
    "B D E F G i",
  ],
];

const pool = new WorkerPool(() => startWorker(`${ROOT}/dist/worker.js`));

test.for(SOURCES)("the shipped query finds the symbols of %s", async ([file, text, symbols]) => {
  const resolver = new SymbolResolver(ROOT, pool, () => Promise.reject(new Error("no editor is needed")));
  expect(textsOf(text, await resolver.capture(file, text)).join(" ")).toBe(symbols);
});

test("Neovim's parser serves other languages, and users' queries and functions", async ({ editor }) => {
  const text = `local a = require("b.c")\nprint("d")`;
  const capture = async (query: string): Promise<string[]> => {
    await editor.lua(`probe.setup({ watch = { symbol_queries = { lua = ${query} } } })`);
    const code = `return require("neotest.client.services.symbols").capture({ path = "/a.lua", text = ..., watch = 0 })`;
    return textsOf(text, await editor.lua(code, text));
  };
  expect(await capture("nil")).toEqual(["b.c"]);
  expect(await capture(`"(string_content) @symbol (identifier) @other"`)).toEqual(["b.c", "d"]);
  expect(await capture("function(root) return { { root:child(1):range() } } end")).toEqual([`print("d")`]);
  await expect(capture(`"(nonsense"`)).rejects.toThrow("The symbol query for lua failed");
});
