import { existsSync } from "node:fs";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { TestError } from "../../../tree/types.ts";

/** How each compiler starts its message. Any runner may load sources through any of them. */
const FORMS = [
  // Babel
  /^(?:SyntaxError: )?(?<file>(?:\/|[A-Z]:\\).+?): (?<words>.+) \((?<line>\d+):\d+\)/,
  // esbuild
  /^(?:\w*Error: )?Transform failed with \d+ errors?:\n(?<file>.+?):(?<line>\d+):\d+: ERROR: (?<words>.+)/,
  // Oxc and SWC
  /^(?:\w*Error: )?(?:Transform failed with \d+ errors?:)?\s*(?:\[[A-Z_]+\](?: Error:)?|[x×]) (?<words>.+)\n\s*(?:╭─|,-)\[ ?(?<file>.+?):(?<line>\d+):\d+ ?\]/,
  // Vite's own parser, whose paths start with a slash at its root
  /^(?:\w*Error: )?Parse failure: (?:Parse failed with \d+ errors?:\n)?(?<words>.+)[\s\S]*?\nAt file: (?<file>.+?):(?<line>\d+):\d+/,
  // ts-node
  /^(?:TSError: )?⨯ Unable to compile TypeScript:\n(?<file>.+?)[:(](?<line>\d+)[:,]\d+\)?(?::| -) error (?<words>.+)/,
];

/** The lines that quote the source and point into it. The output keeps them. */
const EXCERPT = /\n *(?:>? *\d* *[|│]|─*╯|[╰`][─-]+).*/g;

/**
 * A compiler names the place of a syntax error in its message, and the stack is the compiler's own. This makes that
 * place the innermost frame. A relative path starts at `dir` or above it.
 */
export function withCompilerPlace(error: TestError, dir: string): TestError {
  if (error.expected !== undefined || typeof error.message !== "string") return error;
  const message = stripVTControlCharacters(error.message);
  const match = FORMS.map((form) => form.exec(message)).find(Boolean);
  const { file = "", line, words } = match?.groups ?? {};
  const source =
    match &&
    foldersUpFrom(dir)
      .flatMap((folder) => [path.resolve(folder, file), path.join(folder, file)])
      .find(existsSync);
  if (!match || !source) return error;
  const place = { path: source, line: Number(line) - 1 };
  const others = (error.frames ?? []).filter((frame) => frame.path !== source || frame.line !== place.line);
  const kind = /^TS\d+:/.test(words ?? "") ? "" : "SyntaxError: ";
  return {
    ...error,
    message: kind + words + message.slice(match[0].length).replace(EXCERPT, "").trimEnd(),
    frames: [place, ...others],
  };
}
