import type { Node } from "web-tree-sitter";
import type { Range } from "../../../tree/types.ts";
import { captured } from "../../shared/outline.ts";
import type { ParsedFile } from "../../syntax.ts";

const KINDS = ["class", "method", "field"] as const;

export interface Declaration {
  kind: (typeof KINDS)[number];
  name: string;
  node: Node;
  parameters?: Node;
  /** By simple name, each with the whole text of all its uses. */
  annotations: Map<string, string>;
  keywords: string[];
  members: Declaration[];
}

const BODY = /^(class|interface)_body$/;
const ESCAPES: Record<string, string> = { n: " ", r: " ", t: " ", s: " " };

/** Top-level declarations with their members. What a method declares cannot be run, and is left out. */
export function declarationsIn({ matches }: ParsedFile): Declaration[] {
  const byNode = new Map<number, Declaration>();
  for (const match of matches) {
    const kind = KINDS.find((one) => captured(match, one));
    const [node, name] = [kind && captured(match, kind), captured(match, "name")];
    if (!kind || !node || !name) continue;
    const modifiers = node.children.find(({ type }) => type === "modifiers")?.children ?? [];
    const annotations = modifiers.filter(isAnnotation).flatMap(({ text }) =>
      // Kotlin also allows `@[Test Ignore]`.
      (/^@\[(.*)\]$/s.exec(text)?.[1]?.replace(/\(.*?\)/gs, "") ?? text.replace(/\(.*/s, ""))
        .split(/\s+/)
        .map((qualified): [string, string] => [qualified.replace(/.*[@.:]/, ""), text]),
    );
    byNode.set(node.id, {
      name: name.text.replaceAll("`", ""),
      kind,
      node,
      parameters: captured(match, "parameters"),
      annotations: annotations.reduce(
        (all, [one, text]) => all.set(one, (all.get(one) ?? "") + text),
        new Map(),
      ),
      keywords: modifiers.filter((modifier) => !isAnnotation(modifier)).map(({ text }) => text),
      members: [],
    });
  }
  const top: Declaration[] = [];
  for (const declaration of [...byNode.values()].sort((a, b) => a.node.startIndex - b.node.startIndex)) {
    const { parent } = declaration.node;
    if (parent && BODY.test(parent.type)) byNode.get(parent.parent?.id ?? -1)?.members.push(declaration);
    else if (!parent?.parent || parent.type === "ERROR") top.push(declaration);
  }
  return top;
}

export function supertypesOf(node: Node): string[] {
  return node.children
    .filter(({ type }) =>
      /^(superclass|super_interfaces|extends_interfaces|delegation_specifiers)$/.test(type),
    )
    .flatMap((clause) => clause.namedChildren)
    .flatMap((child) => (child.type === "type_list" ? child.namedChildren : [child]))
    .map(({ text }) => simpleName(text));
}

export function simpleName(type: string): string {
  return type
    .replace(/[<(?].*/s, "")
    .replace(/.*\./s, "")
    .trim();
}

/** The values of the string literals in a piece of code. */
export function literalsIn(code = ""): string[] {
  const literals = [...code.matchAll(/"""(.*?)"""|"((?:\\.|[^"\\])*)"/gs)];
  return literals.map(([, raw, plain = ""]) => raw?.replace(/\s+/g, " ") ?? unescaped(plain));
}

function unescaped(literal: string): string {
  return literal.replace(/\\u+([\da-f]{4})|\\(.)/gi, (_, hex?: string, letter = "") =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? letter),
  );
}

function isAnnotation({ type }: Node): boolean {
  return type.endsWith("annotation");
}

export function placeOf(node: Node, file: ParsedFile): { range: Range; totalRange?: Range } {
  const parts = node.children.flatMap((child) => (child.type === "modifiers" ? child.children : [child]));
  const first = parts.find((part) => !isAnnotation(part) && !part.type.endsWith("comment")) ?? node;
  const annotated = first.startIndex > node.startIndex;
  return { range: file.rangeOf(first, node), totalRange: annotated ? file.rangeOf(node) : undefined };
}
