import type { Node } from "web-tree-sitter";
import type { Draft } from "../../../tree/types.ts";
import type { ParsedFile } from "../../syntax.ts";
import { SubtestNames } from "./names.ts";
import { rowsNamedBy } from "./tables.ts";
import { bindingOf, partsOf, resolved, stringOf } from "./values.ts";

/** A call of a method named `Run` or `Add`. */
export interface Call {
  node: Node;
  receiver: Node;
  method: string;
}

type Run = { call: Node; title: Node; body: Node };

/** The subtests of one top-level function, given the calls inside it. */
export function subtestsOf(definition: Node, calls: Call[], file: ParsedFile): Draft[] {
  const byOwner = new Map<number, Run[]>();
  const callbacks: Node[] = [];
  for (const { node, receiver, method } of calls) {
    const [title, body, extra] = method === "Run" ? partsOf(node.childForFieldName("arguments")) : [];
    if (!title || !body || extra) continue;
    const owner = ownerOf(receiver, callbacks);
    if (!owner) continue;
    callbacks.push(body);
    const runs = byOwner.get(owner.id) ?? [];
    runs.push({ call: node, title, body });
    byOwner.set(owner.id, runs);
  }

  const below = (owner: Node): Draft[] => {
    const names = new SubtestNames();
    const draft = (title: string, node: Node, repeats: boolean): Draft => {
      const key = names.next(title);
      const name = title.trim() === "" || /\p{Cc}/u.test(title) ? key : title;
      const own = key === name ? undefined : key;
      const data = own || repeats ? { name: own, repeats: repeats || undefined } : undefined;
      return { type: "test", name, key: own, range: file.rangeOf(node), data };
    };
    return (byOwner.get(owner.id) ?? []).flatMap(({ call, title, body }) => {
      const text = stringOf(resolved(title));
      const loops = loopsBetween(call, owner);
      if (text === undefined) return rowsNamedBy(title).map((row) => draft(row.title, row.node, loops > 1));
      return [{ ...draft(text, call, loops > 0), children: below(body) }];
    });
  };
  return below(definition);
}

/** Counts closures too, since they may be called again. */
function loopsBetween(call: Node, owner: Node): number {
  let count = 0;
  for (let node = call.parent; node && node.id !== owner.id; node = node.parent)
    if (node.type === "for_statement" || node.type === "func_literal") count++;
  return count;
}

/** The function whose test the receiver stands for. A testify suite stands for its innermost subtest. */
function ownerOf(receiver: Node, callbacks: Node[]): Node | undefined {
  const variable = /^\w+\.(T\(\)|Suite)$/.test(receiver.text)
    ? receiver.descendantsOfType("identifier")[0]
    : receiver;
  const binding = variable?.type === "identifier" ? bindingOf(variable) : undefined;
  if (binding?.kind !== "parameter") return undefined;
  if (binding.owner.type !== "method_declaration") return binding.owner;
  const at = receiver.startIndex;
  return callbacks.findLast(({ startIndex, endIndex }) => startIndex < at && at < endIndex) ?? binding.owner;
}

/** A fuzz test's seeds are numbered as they are added, so they are known up to the first that may repeat. */
export function seedsOf(definition: Node, calls: Call[], file: ParsedFile): Draft[] {
  const parameter = partsOf(definition.childForFieldName("parameters"))[0]?.childForFieldName("name")?.text;
  const body = definition.childForFieldName("body");
  const statements = partsOf(body).flatMap((node) => (node.type === "statement_list" ? partsOf(node) : node));
  const seeds: Draft[] = [];
  for (const statement of statements) {
    const call = calls.find(({ node }) => node.startIndex === statement.startIndex);
    if (call?.method === "Add" && call.receiver.text === parameter) {
      seeds.push({ type: "test", name: `seed#${seeds.length}`, range: file.rangeOf(statement) });
    } else if (statement.descendantsOfType("identifier").some(({ text }) => text === parameter)) break;
  }
  return seeds;
}
