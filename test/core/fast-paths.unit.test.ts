import fc from "fast-check";
import { expect, test } from "vitest";
import { BUILTIN_ADAPTERS } from "../../src/adapters/registry.ts";
import type { Syntax } from "../../src/adapters/syntax.ts";
import { expectSameParse } from "../support/outline.ts";

/** In an item, `§` stands for statements, `¤` for more items, and `№` for a number of its own. */
const LANGUAGES = {
  go: {
    file: "/p/a_test.go",
    request: { grammar: "go", query: "go/neotest-tests" },
    head: "package p\n",
    statements: [
      's := "} \\" {"',
      "r := '}' // {",
      "s := `\n}\nfunc TestFake(t *testing.T) {\n`",
      "/* }\nfunc TestNo() { */",
      'if x { t.Run("é №", func(t *testing.T) {}) }',
      "for _, row := range rows {\nt.Run(row.name, nil)\n}",
      'f.Add("é")',
      "helper(struct{}{})",
    ],
    items: [
      "func Test№(t *testing.T) {\n§\n}",
      "func Fuzz№(f *testing.F) {\n§\n}",
      "func Example№() {\n§\n// Output: 1\n}",
      "func helper№(v struct {\na int\n}) {\n§\n}",
      "func (s *Suite) Test№() {\n§\n}",
      'var rows = []row{\n{name: "a"},\n{name: "é"},\n}',
      "type row struct {\nname string\n}",
      "func Test№(t *testing.T) {}",
    ],
  },
  cargo: {
    file: "/p/src/lib.rs",
    request: { grammar: "rust", query: "rust/neotest-tests", settings: { docTests: true } },
    head: "",
    statements: [
      'let s = "} \\" {";',
      "let c = '}'; // {",
      'let s: &\'static str = r#"\n}" #[test] fn fake() {\n"#;',
      "/* /* } */ { */",
      "let é = b'{';",
      "'outer: loop { break 'outer; }",
      "let f: fn(u8) -> [u8; 2] = g;",
    ],
    items: [
      "#[test]\nfn t№() {\n§\n}",
      '#[tokio::test]\n#[should_panic(expected = "}")]\nasync fn é№() {\n§\n/* é */ } #[test] fn next№() {}',
      "/// ```\n/// f();\n/// ```\npub fn f№<'a>(x: &'a [u8; 2]) {\n§\n}",
      "trait T№ { fn declared(); }",
      "mod m№ {\n¤\n}",
    ],
  },
  vitest: {
    file: "/p/a.test.tsx",
    request: { grammar: "tsx", query: "javascript/neotest-tests" },
    head: 'import { describe, it, test } from "vitest";\n',
    statements: [
      "f(\")\", '(');",
      'f(`) ${g(`})\nit("fake", () => {`)}`);',
      "f(/[)/]\\)'/, a / b, (c) / d);",
      "// it's )",
      "/* }) */",
      "render(<b>{x} é</b>);",
      "render(<b>it's</b>);",
    ],
    items: [
      'it("a №", () => {\n§\n});',
      "test.skip('é', async () => {\n§\n}, /* é */ 5); it(\"next\");",
      'it.each([1, (2)])("row %i", (n) => {\n§\n});',
      "it(`t ${x}`, function () {\n§\n});",
      'describe("g №", () => {\n¤\n});',
      "for (const x of xs) {\n¤\n}",
      "beforeEach(() => {\n§\n});",
    ],
  },
};

/** Some fast paths leave small files alone. */
const PADDING = `\n// ${"-".repeat(4096)}\n`;

test.for(Object.entries(LANGUAGES))(
  "%s: the fast path gives exactly the positions of the full parse",
  async ([name, language]) => {
    const syntax = BUILTIN_ADAPTERS.find((adapter) => adapter.name === name)?.syntax as Syntax;
    const body = fc
      .array(fc.constantFrom(...language.statements), { maxLength: 3 })
      .map((lines) => lines.join("\n"));
    const items = (depth: number): fc.Arbitrary<string> => {
      const item = fc.tuple(
        fc.constantFrom(...language.items),
        body,
        depth > 0 ? items(depth - 1) : fc.constant(""),
      );
      const filled = item.map(([shape, code, inner]) =>
        shape.replace("§", () => code).replace("¤", () => inner),
      );
      return fc.array(filled, { minLength: 1, maxLength: 4 }).map((all) => all.join("\n"));
    };
    let applied = 0;
    await fc.assert(
      fc.asyncProperty(items(1), fc.constantFrom("\n", "\r\n"), async (code, newline) => {
        const numbered = code.replace(/№/g, (_, at) => String(at));
        const text = (language.head + numbered + PADDING).replaceAll("\n", newline);
        if (await expectSameParse(syntax, language.request, language.file, text)) applied++;
      }),
      { seed: 9, numRuns: 150 },
    );
    expect(applied).toBeGreaterThan(30);
  },
);
