import type { Node } from "web-tree-sitter";
import { captured } from "../adapters/shared/outline.ts";
import type { Syntax } from "../adapters/syntax.ts";

/** Stands in a parse job for the adapter's name. */
export const FUNCTIONS = "@functions";

/** Rows are zero-based. Those from `first` to `last` hold nothing that runs before it is called. */
export type FunctionSpan = {
  /** What callers call it, if anything. */
  name: string;
  /** Its class, if any. A constructor has the same `name`. */
  holder: string;
  /** The row of its definition, and that of its first decorator. */
  head: number;
  top: number;
  first: number;
  last: number;
};

const CONSTRUCTORS = /^(__init__|__new__|__construct|constructor|initialize)$/;

/** Finds no tests: its `data.functions` are the spans of a query's captures. None if the text has a syntax error. */
export const functionSyntax: Syntax = {
  outline: ({ matches, root, text }) => {
    const lines = text.split("\n");
    // Rust's `const fn` also runs in the compiler, where coverage does not see it.
    const called = matches.filter(
      (match) =>
        !captured(match, "function")?.children.some(
          ({ type, text }) => type === "function_modifiers" && text.includes("const"),
        ),
    );
    const spans = called.map((match) =>
      spanOf(captured(match, "function") as Node, captured(match, "body") as Node, lines),
    );
    return { positions: [], data: { functions: root.hasError ? [] : spans } };
  },
};

function spanOf(definition: Node, body: Node, lines: string[]): FunctionSpan {
  const [start, end] = [body.startPosition, body.endPosition];
  const alone = {
    start: !lines[start.row]?.slice(0, start.column).trim(),
    end: /^[\s;,]*((#|\/\/).*)?$/.test(lines[end.row]?.slice(end.column).trimEnd() ?? ""),
  };
  // A Python docstring is read without a call, for help texts and doctests.
  const opening = body.firstNamedChild;
  const docstring =
    definition.type === "function_definition" &&
    opening?.firstNamedChild?.type === "string" &&
    opening.type === "expression_statement";
  const decorated = definition.parent?.type === "decorated_definition" ? definition.parent : definition;
  const [name, holder] = [nameOf(definition), holderOf(definition)];
  return {
    name: (CONSTRUCTORS.test(name) && holder) || name,
    holder,
    head: definition.startPosition.row,
    top: decorated.startPosition.row,
    first: docstring ? opening.endPosition.row + 1 : start.row + Number(!alone.start),
    last: end.row - Number(!alone.end),
  };
}

function nameOf(definition: Node): string {
  const { parent } = definition;
  const named =
    definition.childForFieldName("name") ??
    ["name", "key", "left"].map((field) => parent?.childForFieldName(field)).find(Boolean);
  return /[\p{L}\p{N}_$]+(?=[?!]?$)/u.exec(named?.text ?? "")?.[0] ?? "";
}

function holderOf(definition: Node): string {
  let owner = definition.parent;
  while (owner && !/^(abstract_)?class(_definition|_declaration)?$/.test(owner.type)) owner = owner.parent;
  return owner?.childForFieldName("name")?.text ?? "";
}
