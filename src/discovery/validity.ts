import type { Node } from "web-tree-sitter";
import type { Syntax } from "../adapters/syntax.ts";

/** Stands in a parse job for the adapter's name. */
export const VALIDITY = "@validity";

/**
 * Finds no tests: its `data.parses` is false after a syntax error. A query adds what the grammar wrongly accepts:
 * any `@invalid`, and an `@aligned` node whose children do not start their lines in one column.
 */
export const validitySyntax: Syntax = {
  outline: ({ matches, root }) => {
    const captures = matches.flatMap((match) => match.captures);
    const isWrong = captures.some(({ name, node }) => name === "invalid" || !isAligned(node));
    return { positions: [], data: { parses: !root.hasError && !isWrong } };
  },
};

function isAligned({ namedChildren }: Node): boolean {
  const children = namedChildren.filter((child) => !child.isExtra);
  const leading = children.filter(
    (child, at) => child.startPosition.row !== children[at - 1]?.endPosition.row,
  );
  return new Set(leading.map((child) => child.startPosition.column)).size <= 1;
}
