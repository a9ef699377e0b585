import type { Node } from "web-tree-sitter";
import type { Unlisted } from "../../../tree/types.ts";
import type { ParsedFile } from "../../syntax.ts";
import { plainName } from "./lexer.ts";

export type MacroData = {
  /** Identifiers of which one is likely to be part of its tests' names. */
  words?: string[];
  /** It may make doc tests. */
  docs?: boolean;
};

const MAKES_NO_TESTS =
  /(^|::)(lazy_static|thread_local|bitflags|compile_error|pin_project|include|dir|\w*assert\w*)$/;
const MAX_WORDS = 200;

/** Where a macro's call or definition may hold tests: all of it, and each function written in a call. */
export function regionsOf(macro: Node, file: ParsedFile): Unlisted[] {
  const region = (data: MacroData, first: Node, last = first): Unlisted => ({
    range: file.rangeOf(first, last),
    data,
  });
  if (macro.type === "macro_definition") {
    if (/#\[[\w:]*test\b/.test(macro.text)) return [region({}, macro)];
    return file.settings.docTests && macro.text.includes("```") ? [region({ docs: true }, macro)] : [];
  }
  if (MAKES_NO_TESTS.test(macro.childForFieldName("macro")?.text ?? "")) return [];
  if (!/test|prop|quickcheck/i.test(file.text) && !/[\\/]tests?\b/.test(file.path)) return [];
  const words = [
    ...new Set(
      macro
        .descendantsOfType("identifier")
        .slice(1)
        .map(({ text }) => plainName(text)),
    ),
  ];
  const regions = [region({ words: words.slice(0, MAX_WORDS) }, macro)];
  for (const tree of macro.descendantsOfType("token_tree")) {
    const tokens = tree.children;
    let [start, name] = [1, ""];
    for (const [index, token] of tokens.entries()) {
      if (token.type === "fn") name = plainName(tokens[index + 1]?.text ?? "");
      if (token.type !== "token_tree" || token.firstChild?.type !== "{") continue;
      if (name) regions.push(region({ words: [name] }, tokens[start] ?? token, token));
      [start, name] = [index + 1, ""];
    }
  }
  return regions;
}
