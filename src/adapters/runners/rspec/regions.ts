import type { Node } from "web-tree-sitter";
import type { Range, Unlisted } from "../../../tree/types.ts";

/** What the query made of a node. A `deferred` one runs later, if at all: a hook, a method or a shared group. */
export type Role = "namespace" | "test" | "deferred";

export interface BlockRoles {
  /** By node id. */
  roles: Map<number, Role>;
  listed: Set<number>;
  rangeOf(node: Node): Range;
}

/** The first and last row of each call around a region, from the region's first row and innermost first. */
export type RegionData = { around: [number, number][] };

const BODY = /^(program|body_statement|block_body|then|else|begin|do)$/;
const WRAPPER = /^(do_block|block|module|class|singleton_class|if|unless|elsif|case|when|for)$/;
const DEFINES_NOTHING =
  /^(include|extend|prepend|using|require(_relative)?|attr_\w+|private|protected|public|puts|configure|fixtures)$/;

/** The calls that may define examples which are not listed. `around` are those that hold `parent`. */
export function unlistedIn(parent: Node, blockRoles: BlockRoles, around: Range[] = []): Unlisted[] {
  return statementsOf(parent).flatMap((node) => {
    const role = blockRoles.roles.get(node.id);
    if (blockRoles.listed.has(node.id)) return role === "namespace" ? unlistedIn(node, blockRoles) : [];
    if (!(role === "deferred" ? holdsDefinitions(node, blockRoles) : mayDefine(node))) return [];
    const range = blockRoles.rangeOf(node);
    const data: RegionData = { around: around.map(([first, , last]) => [first - range[0], last - range[0]]) };
    const inner = role === "test" ? [] : unlistedIn(node, blockRoles, [range, ...around]);
    return [{ range, data }, ...inner];
  });
}

/** The calls and methods that stand by themselves in a node's body, also under conditions. */
function statementsOf(parent: Node): Node[] {
  return parent.namedChildren.flatMap((child) => {
    if (BODY.test(child.type) || WRAPPER.test(child.type)) return statementsOf(child);
    if (!BODY.test(parent.type)) return [];
    const statement = child.type.endsWith("_modifier") ? child.childForFieldName("body") : child;
    return statement && /^(call|identifier|method|singleton_method)$/.test(statement.type) ? [statement] : [];
  });
}

const mayDefine = (call: Node): boolean =>
  !DEFINES_NOTHING.test((call.childForFieldName("method") ?? call).text);

/** A hook may call `skip` or `pending`, which then define nothing, so a block is what counts. */
function holdsDefinitions(node: Node, { roles }: BlockRoles): boolean {
  if (node.childForFieldName("method")?.text.startsWith("shared_examples")) return true;
  const defines = (call: Node): boolean =>
    (roles.get(call.id) ?? "deferred") !== "deferred" && call.childForFieldName("block") !== null;
  return node.descendantsOfType("call").some(defines);
}
