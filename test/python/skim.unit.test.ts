import fc from "fast-check";
import { expect, test } from "vitest";
import { skim } from "../../src/adapters/runners/python/skim.ts";
import { syntax } from "../../src/adapters/runners/python/syntax.ts";
import { expectSameParse } from "../support/outline.ts";

const request = {
  grammar: "python",
  query: "python/neotest-tests",
  settings: { classes: ["Test"], functions: ["test"] },
};

/** Small files are not skimmed. */

/** `¶` starts a line at the statement's own indent; a real newline starts one at the margin. */
const statement = fc.constantFrom(
  "pass",
  "x = 1;",
  "y = (\n)",
  "x = 'é'  # it's (open",
  'x = """\ndef test_fake():\n  "quoted" \\""" still\n"""',
  "x = '''\nclass TestFake: \\\n'''",
  "x = [\n1,  # ]\n        2]",
  "x = 1 + \\\n2",
  "x = 'a\\\nb'",
  "x = r'\\'' + \"#\"",
  "x = f'{y!r:>{w}}' f\"{d['(']}\"",
  "x = 1\n# a comment at the margin",
  "x = 1¶        # a deep comment\n",
  "if x:¶    y()¶else: z()",
  "try:¶    y()¶except E:¶    pass",
  "match x:¶    case 1: pass",
  "test_b = variant(\ntest_c=1,\n)  # note",
  "test_a = None",
  "__test__ = False",
  'x = """\ntest_fake = f()\n"""',
  "scenarios('a')",
  "from .base import G, M as B",
  "def test_nested(): pass",
  "class TestNested:¶    def test_in(self):¶        pass",
);
const indented = (block: string) => `¶${block}`.replaceAll("¶", "¶    ");
const func = fc
  .tuple(
    fc.constantFrom("", "@mark(\n1)¶", "@a.b¶", "@a¶# note¶@pytest.fixture(x=1)¶"),
    fc.constantFrom(
      "def test_a(x)",
      "async def test_é(\nx: ':' = (1,),\n) -> T",
      "def helper()",
      "def __init__(self)",
    ),
    fc.array(statement, { maxLength: 4 }),
  )
  .map(
    ([decorator, header, body]) =>
      `${decorator}${header}:${body.length ? indented(body.join("¶")) : " pass"}`,
  );
const { block } = fc.letrec<{ block: string; item: string }>((tie) => ({
  block: fc.array(tie("item"), { minLength: 1, maxLength: 4 }).map((items) => items.join("¶")),
  item: fc.oneof(
    { maxDepth: 2 },
    func,
    statement,
    fc
      .tuple(
        fc.constantFrom(
          "class TestA:",
          "class B(TestCase):",
          "@d¶class C(B, G[a, (b)], meta=M,):",
          "class TestD(f('a,)')) :",
          "class Mixin:",
          "if x:",
        ),
        tie("block"),
      )
      .map(([head, body]) => head + indented(body)),
  ),
}));

test("skimming gives exactly the positions of the full parse", async () => {
  let skimmed = 0;
  await fc.assert(
    fc.asyncProperty(
      block,
      fc.constantFrom("\n", "\r\n"),
      fc.constantFrom("\n", ""),
      async (code, newline, end) => {
        const text = (code.replaceAll("¶", "\n") + end).replaceAll("\n", newline);
        if (await expectSameParse(syntax, request, "test_a.py", text)) skimmed++;
      },
    ),
    { seed: 20, numRuns: 400 },
  );
  expect(skimmed).toBeGreaterThan(100);
});

test.for([
  "x = 'open\n",
  "def test_a()\n  pass\n",
  "def test_a():\npass\n",
  "if x:\n    a\n  b\n",
  "@a\nx = 1\n",
  "x = (\n",
  "x = )\n",
  "def a():\n\tpass\ndef b():\n  pass\n",
  "\fdef a(): pass\n",
])("it gives up on %j", (text) => expect(skim(text)).toBeUndefined());
