import type { Node } from "web-tree-sitter";
import type { Draft, Unlisted } from "../../../tree/types.ts";
import type { ParsedFile } from "../../syntax.ts";
import type { GoData, Hosted } from "./names.ts";
import { importsOf, partsOf, stringOf } from "./values.ts";

const PACKAGE = /^github\.com\/onsi\/ginkgo(\/v2)?(\/(dsl|extensions)\/\w+)?$/;
const NODE =
  /^(?:(\w+)\.)?[FPX]?(Describe|DescribeTable|DescribeTableSubtree|Context|When|It|Specify|Entry)$/;
const SPEC = /^(It|Specify|Entry)$/;
const LONGEST_EXPRESSION = 60;

interface GinkgoCall {
  call: Node;
  kind: string;
  draft?: Draft;
}

export interface GinkgoOutline {
  positions: Draft[];
  unlisted: Unlisted[];
  /** The file links Ginkgo 2, so its package's binary accepts Ginkgo's flags. */
  current: boolean;
}

/** The containers and specs whose place the source shows. Those that a helper defines are regions. */
export function ginkgoIn(file: ParsedFile): GinkgoOutline {
  const imports = file.text.includes("/ginkgo")
    ? importsOf(file.root).filter(({ path }) => PACKAGE.test(path))
    : [];
  const current = imports.some(({ path }) => path.includes("/v2"));
  const found: GinkgoOutline = { positions: [], unlisted: [], current };
  if (imports.length === 0) return found;
  const qualifiers = imports.map(({ path, alias }) => alias ?? path.replace(/\/v2$/, "").split("/").at(-1));
  const calls = new Map<number, GinkgoCall>();
  for (const call of file.root.descendantsOfType("call_expression")) {
    const [, qualifier, kind] = NODE.exec(call.childForFieldName("function")?.text ?? "") ?? [];
    const [title, body] = partsOf(call.childForFieldName("arguments"));
    if (!kind || !title || (qualifier && !qualifiers.includes(qualifier))) continue;
    // Mocking libraries have a `When` too, which takes no body.
    if (!body && !SPEC.test(kind)) continue;
    // Ginkgo 1 has no report, and cannot select by line.
    const siblings = current ? siblingsOf(call, kind, calls, found.positions) : undefined;
    const draft = siblings && { ...titled(call, title), ...shapeOf(kind), range: file.rangeOf(call) };
    calls.set(call.id, { call, kind, draft });
    if (draft) siblings.push(draft);
    else {
      const data: Hosted = { via: "RunSpecs", byLine: current };
      found.unlisted.push({ range: file.rangeOf(call), data });
    }
  }
  return found;
}

const shapeOf = (kind: string): Pick<Draft, "type" | "children"> =>
  SPEC.test(kind) ? { type: "test" } : { type: "namespace", children: [] };

/** The list that a call belongs in: that of the container whose body or table holds it, or the file's. */
function siblingsOf(
  call: Node,
  kind: string,
  calls: Map<number, GinkgoCall>,
  top: Draft[],
): Draft[] | undefined {
  const takerOf = (argument: Node): GinkgoCall | undefined =>
    argument.parent?.type === "argument_list" ? calls.get(argument.parent.parent?.id ?? 0) : undefined;
  if (kind === "Entry") {
    const table = takerOf(call);
    return table?.kind === "DescribeTable" ? table.draft?.children : undefined;
  }
  for (let node = call.parent; node; node = node.parent) {
    if (node.type === "func_literal") return takerOf(node)?.draft?.children;
    if (/^(function|method)_declaration$/.test(node.type))
      return node.childForFieldName("name")?.text === "init" ? top : undefined;
  }
  return top;
}

/** A computed title is shown as its expression, and an entry without one as its parameters. */
function titled(call: Node, title: Node): { name: string; data: GoData } {
  const text = stringOf(title);
  if (text?.trim()) return { name: text, data: { framework: "ginkgo" } };
  const parameters = partsOf(title.parent).slice(1);
  const shown = title.type === "nil" && parameters.length > 0 ? parameters : [title];
  const name = shown.map((node) => node.text.replace(/\s+/g, " ")).join(", ");
  let loop = call.parent;
  while (loop && loop.type !== "for_statement") loop = loop.parent;
  return {
    name: name.length > LONGEST_EXPRESSION ? `${name.slice(0, LONGEST_EXPRESSION)}…` : name,
    data: { framework: "ginkgo", title: loop && text === undefined ? "varying" : "computed" },
  };
}
