import { keepersIn } from "../../src/impact/keeping.ts";
import { Source } from "../../src/impact/source.ts";
import { expect, test } from "../support/index.ts";
import { parsedFunctions } from "./support.ts";

const functions = parsedFunctions();

test.for([
  ["a.py", "def f():\n  global x\n  if x is None:\n    x = g()\n  return x", "process"],
  ["a.py", "def f(k):\n  if k not in SEEN:\n    v = g()\n    SEEN[k] = v\n  return SEEN[k]", "process"],
  ["a.py", "def f(k, seen={}):\n  if k not in seen:\n    seen[k] = g()\n  return seen[k]", "process"],
  ["a.py", "def f():\n  if not hasattr(f, 'v'):\n    f.v = g()\n  return f.v", "process"],
  ["a.py", "@functools.lru_cache(\n  maxsize=1,\n)\ndef f():\n  return g()", "process"],
  ["a.py", "f = functools.cache(g)", "process"],
  [
    "a.py",
    "class C:\n  def __init__(self):\n    self.x = 0\n  def f(self):\n    self.x = g()\n    return self.x",
    "C",
  ],
  [
    "a.py",
    "class C:\n  def __init__(self):\n    pass\n  @cached_property\n  def f(self):\n    return g()",
    "C",
  ],
  [
    "a.py",
    "class C:\n  m = {}\n  def __init__(self):\n    pass\n  def f(self):\n    return self.m.setdefault(1, g())",
    "process",
  ],
  [
    "a.py",
    "def f(cache):\n  x: list[int] = g()\n  if x:\n    x.append(h(\n      key=1,\n    ))\n  return x",
    undefined,
  ],
  ["a.py", "def cache(options):\n  options.setdefault('a', g())\n  return options", undefined],
  ["a.js", "function f() {\n  if (!x) x = g();\n  return x;\n}", "process"],
  ["a.js", "const T = {};\nfunction f() {\n  if (!T.a) Object.assign(T, g());\n}", "process"],
  ["a.js", "const f = memoize(\n  () => {\n    return g();\n  },\n);", "process"],
  ["a.js", "function make() {\n  let v;\n  return () => {\n    return (v ??= g());\n  };\n}", "make"],
  ["a.js", "function f() {\n  let x = g();\n  if (!x) x = h();\n  return x;\n}", undefined],
  [
    "a.js",
    "function f(k) {\n  let v = all.get(k);\n  if (!v) {\n    v = g();\n    all.set(k, v);\n  }\n}",
    "process",
  ],
  ["a.py", "def f(reply):\n  if reply.code:\n    reply.code = g()", undefined],
  ["a.rb", "class C\n  def initialize\n    g\n  end\n  def self.f\n    @x ||= g\n  end\nend", "process"],
  ["a.php", "<?php\nfunction f() {\n  static $x;\n  if (!$x) $x = g();\n  return $x;\n}", "process"],
  [
    "a.java",
    "class C {\n  static C one;\n  static C f() {\n    if (one == null) one = g();\n    return one;\n  }\n}",
    "process",
  ],
] as const)("in %s, %j keeps a result for as long as: %s", async ([file, text, life]) => {
  const keepers = keepersIn(new Source(file, text, await functions.in(file, text)));
  expect(keepers.map(({ maker }) => maker?.name ?? "process")).toEqual(life ? [life] : []);
});
