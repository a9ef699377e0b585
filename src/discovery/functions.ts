import type { Node } from "web-tree-sitter";
import { captured } from "../adapters/shared/outline.ts";
import type { Syntax } from "../adapters/syntax.ts";

/** Stands in a parse job for the adapter's name. */
export const FUNCTIONS = "@functions";

/** Rows are zero-based. */
export type FunctionSpan = {
  /** The name by which callers refer to the function, if it has one. */
  name: string;
  /** The first and last rows of its definition. */
  top: number;
  end: number;
  /** The rows of its body that hold nothing else, and so run only when it is called. */
  first: number;
  last: number;
};

/** Finds no tests: its `data.functions` are the spans of a query's captures. None if the text has a syntax error. */
export const functionSyntax: Syntax = {
  outline: ({ matches, root, text }) => {
    const lines = text.split("\n");
    const spans = matches.map((match) =>
      spanOf(captured(match, "function") as Node, captured(match, "body") as Node, lines),
    );
    return { positions: [], data: { functions: root.hasError ? [] : spans } };
  },
};

function spanOf(definition: Node, body: Node, lines: string[]): FunctionSpan {
  const [start, end] = [body.startPosition, body.endPosition];
  const startsRow = !lines[start.row]?.slice(0, start.column).trim();
  const endsRow = /^[\s;,]*((#|\/\/).*)?$/.test(lines[end.row]?.slice(end.column).trimEnd() ?? "");
  return {
    name: nameOf(definition),
    top: definition.startPosition.row,
    end: definition.endPosition.row,
    first: start.row + Number(!startsRow),
    last: end.row - Number(!endsRow),
  };
}

function nameOf(definition: Node): string {
  const { parent } = definition;
  const named =
    definition.childForFieldName("name") ??
    ["name", "key", "left"].map((field) => parent?.childForFieldName(field)).find(Boolean);
  return /[\p{L}\p{N}_$]+(?=[?!]?$)/u.exec(named?.text ?? "")?.[0] ?? "";
}
