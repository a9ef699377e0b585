import path from "node:path";
import { withCompilerPlace } from "../../src/adapters/families/javascript/compile-errors.ts";
import { expect, test } from "../support/index.ts";

test.for([
  [
    "Vite",
    "RolldownError: Parse failure: Parse failed with 1 error:\nUnexpected token\n3: 1 +* 2\nAt file: /lib/a.ts:3:12",
    "SyntaxError: Unexpected token",
  ],
  [
    "Babel",
    "FILE: Unexpected token (3:12)\n\n  2 |\n> 3 | 1 +* 2\n    |    ^",
    "SyntaxError: Unexpected token",
  ],
  [
    "esbuild",
    'Error: Transform failed with 1 error:\nFILE:3:12: ERROR: Unexpected "*"',
    'SyntaxError: Unexpected "*"',
  ],
  ["SWC", "  x Expression expected\n   ,-[FILE:3:1]", "SyntaxError: Expression expected"],
  [
    "ts-node",
    "⨯ Unable to compile TypeScript:\nlib/a.ts(3,13): error TS1109: Expression expected.",
    "TS1109: Expression expected.",
  ],
])("%s's place becomes the innermost frame", ([, text = "", message], { project }) => {
  project.write({ "lib/a.ts": "" });
  const file = project.path("lib/a.ts");
  const error = withCompilerPlace({ message: text.replace("FILE", file) }, path.join(project.root, "test"));
  expect(error).toEqual({ message, frames: [{ path: file, line: 2 }] });
});

test("a message about a file that does not exist is left alone", ({ project }) => {
  const error = { message: `${project.path("none.js")}: Unexpected token (3:12)` };
  expect(withCompilerPlace(error, project.root)).toBe(error);
});
