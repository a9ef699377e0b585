import type { Node } from "web-tree-sitter";
import type { Json } from "../../../tree/types.ts";
import { piecesOf, unwrap, withoutComments } from "./literals.ts";
import { merge, UNKNOWN_KEYS } from "./manifest.ts";

const EXPORT = /(export default|module\.exports\s*=)\s*(\w+\(\s*)?$/;

/** The objects that a config module writes out, merged into one. No name is followed, and all else is `null`. */
export function literalsOf(program: Node, text: string): Json {
  const found = outermost(program).filter(
    (node) => node.type === "object" || EXPORT.test(text.slice(0, node.startIndex).slice(-100)),
  );
  // Only a workspace file exports a list.
  const values = found.map((node) => (node.type === "array" ? { projects: literal(node) } : literal(node)));
  const [first] = found;
  const isMerged = first?.parent?.type === "arguments" && first.parent.namedChildCount > 1;
  return values.reduce(merge, found.length === 1 && !isMerged ? {} : { [UNKNOWN_KEYS]: null });
}

function outermost(node: Node): Node[] {
  return node.type === "object" || node.type === "array" ? [node] : node.namedChildren.flatMap(outermost);
}

function literal(expression: Node | null): Json {
  const node = expression && unwrap(expression);
  if (!node) return null;
  const parts = withoutComments(node.namedChildren);
  if (node.type === "true" || node.type === "false") return node.type === "true";
  if (node.type === "regex") return node.childForFieldName("pattern")?.text ?? null;
  if (node.type === "array") return parts.map(literal);
  if (node.type === "object")
    return Object.fromEntries(parts.map((part) => [keyOf(part), literal(part.childForFieldName("value"))]));
  const pieces = piecesOf(node);
  return pieces.length === 1 ? (pieces[0] as string) : null;
}

function keyOf(member: Node): string {
  if (member.type === "spread_element") return UNKNOWN_KEYS;
  const key = member.childForFieldName("key") ?? member.childForFieldName("name") ?? member;
  return key.type === "string" ? piecesOf(key).join("") : key.text;
}
