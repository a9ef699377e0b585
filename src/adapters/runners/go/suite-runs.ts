import type { Node } from "web-tree-sitter";
import { ANY_TITLE, SubtestNames, type SuiteRun } from "./names.ts";
import type { Call } from "./subtests.ts";
import { bindingOf, partsOf, resolved, stringOf } from "./values.ts";

export function typeName(type: Node | null | undefined): string {
  return /[\p{L}\p{N}_]+/u.exec(type?.text ?? "")?.[0] ?? "";
}

/** The suites that a test hands to testify, as in `suite.Run(t, new(Type))`, in the order of the calls. */
export function suitesRunBy(definition: Node, calls: Call[]): SuiteRun[] {
  const parameter = partsOf(definition.childForFieldName("parameters"))[0]?.childForFieldName("name")?.text;
  return calls.flatMap(({ node, receiver, method }) => {
    const [first, second, third] = method === "Run" ? partsOf(node.childForFieldName("arguments")) : [];
    const byTestify = /suite/i.test(receiver.text) && first?.type === "identifier";
    if (!second || third || second.type === "func_literal" || !(byTestify || first?.text === parameter))
      return [];
    const listed = elementsOf(second);
    const { under, loops } = surroundingsOf(node);
    return (listed ?? [second])
      .map((value) => ({
        ...suiteIn(resolved(value)),
        under,
        repeats: loops > Number(!!listed) || undefined,
      }))
      .filter(({ type, maker }) => byTestify || type || maker);
  });
}

/** What a loop's variable takes from a literal list. */
function elementsOf(value: Node): Node[] | undefined {
  const binding = value.type === "identifier" ? bindingOf(value) : undefined;
  const list = binding?.kind === "element" ? resolved(binding.collection) : undefined;
  return list?.type === "composite_literal" ? partsOf(list.childForFieldName("body")) : undefined;
}

function suiteIn(value: Node | undefined): Pick<SuiteRun, "type" | "maker"> {
  if (value?.type === "composite_literal") return { type: typeName(value.childForFieldName("type")) };
  if (value?.type !== "call_expression") return {};
  const maker = typeName(value.childForFieldName("function"));
  if (maker === "new") return { type: typeName(value.childForFieldName("arguments")) };
  const declared = value.tree.rootNode.namedChildren.find(
    (child) => child.childForFieldName("name")?.text === maker,
  );
  return { maker, type: typeName(declared?.childForFieldName("result")) || undefined };
}

/** The subtests around a call, outermost first, and the number of loops inside the innermost. */
function surroundingsOf(call: Node): { under: string[]; loops: number } {
  const under: string[] = [];
  let loops = 0;
  for (let node = call.parent; node; node = node.parent) {
    if (node.type === "for_statement" && under.length === 0) loops++;
    if (node.type !== "call_expression" || !node.childForFieldName("function")?.text.endsWith(".Run"))
      continue;
    const title = stringOf(resolved(partsOf(node.childForFieldName("arguments"))[0]));
    under.unshift(title === undefined ? ANY_TITLE : new SubtestNames().next(title));
  }
  return { under, loops };
}
