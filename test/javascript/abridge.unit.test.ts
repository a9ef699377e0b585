import { abridge } from "../../src/adapters/families/javascript/abridge.ts";
import { expect, test } from "../support/index.ts";

const around = (line: string) => `  it("é", async () => {\n    ${line}\n  }, /* é */ 5); it("next");\n`;

test.for([
  'f(")", \'(\', "\\")")',
  "f(`) ${g(`}) ${1}`, {})} $ \\` (`)",
  "f(/[)/]\\)'/, a / b, (c) / d)",
  "// it's )",
  "/* }) */",
  "render(<b>{x}</b>, <i />)",
])("a body with %s is emptied, and what follows keeps its row and byte column", (line) => {
  expect(abridge(around(line))).toBe(`  it("é",_\n\n${" ".repeat(15)}); it("next");\n`);
});

test.for([
  around("render(<b>it's</b>)"),
  around("render(<b>1) first</b>)"),
  around("f(`never closed"),
  'test.describe("group", () => {\n  it("t");\n});',
  'it("t", () => { f();\n        }); g(() => {\n});',
])("%j is left alone", (text) => {
  expect(abridge(text)).toBeUndefined();
});
