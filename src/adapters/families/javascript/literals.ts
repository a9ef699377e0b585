import type { Node } from "web-tree-sitter";

const WRAPPERS = new Set([
  "parenthesized_expression",
  "as_expression",
  "satisfies_expression",
  "non_null_expression",
  "await_expression",
]);
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f", v: "\v", 0: "\0" };

export function withoutComments(nodes: Node[]): Node[] {
  return nodes.filter(({ type }) => type !== "comment");
}

/** The expression inside brackets, type assertions and `await`. */
export function unwrap(node: Node): Node {
  const inner = WRAPPERS.has(node.type) ? withoutComments(node.namedChildren)[0] : undefined;
  return inner ? unwrap(inner) : node;
}

/** The fixed pieces of a string expression. Something computed lies between each two, so a literal has one. */
export function piecesOf(expression: Node): string[] {
  const node = unwrap(expression);
  if (node.type === "string") return [decodeEscapes(node.text.slice(1, -1))];
  if (node.type === "template_string") {
    const { text, startIndex } = node;
    const holes = node.namedChildren.filter(({ type }) => type === "template_substitution");
    const starts = [1, ...holes.map((hole) => hole.endIndex - startIndex)];
    const ends = [...holes.map((hole) => hole.startIndex - startIndex), text.length - 1];
    return starts.map((start, index) => decodeEscapes(text.slice(start, ends[index])));
  }
  const isSum = node.type === "binary_expression" && node.childForFieldName("operator")?.type === "+";
  const [left, right] = isSum ? withoutComments(node.namedChildren).map(piecesOf) : [];
  if (!left || !right) return ["", ""];
  return [...left.slice(0, -1), `${left.at(-1)}${right[0]}`, ...right.slice(1)];
}

function decodeEscapes(source: string): string {
  return source
    .replace(/\r\n?/g, "\n")
    .replace(
      /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|u\{([\da-fA-F]+)\}|([\s\S]))/g,
      (whole, x, u, braced, other) => {
        if (other !== undefined) return /[\n\u2028\u2029]/.test(other) ? "" : (ESCAPES[other] ?? other);
        const code = Number.parseInt(x ?? u ?? braced, 16);
        return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
      },
    );
}
