import type { Unlisted } from "../../../tree/types.ts";
import type { ParsedFile } from "../../syntax.ts";
import type { Hosted } from "./names.ts";
import type { Call } from "./subtests.ts";
import { bindingOf, partsOf } from "./values.ts";

/** The subtests that helpers start, among the calls that are in no test. */
export function helpersSubtests(file: ParsedFile, calls: Call[]): Unlisted[] {
  return calls.flatMap((call) => {
    const via = helperAround(call);
    return via ? { range: file.rangeOf(call.node), data: { via } satisfies Hosted } : [];
  });
}

/** The function, if it is no test, in which a call starts a subtest. */
function helperAround({ node, receiver, method }: Call): string | undefined {
  if (method !== "Run" || partsOf(node.childForFieldName("arguments")).length !== 2) return undefined;
  const binding = receiver.type === "identifier" ? bindingOf(receiver) : undefined;
  const owner = binding?.kind === "parameter" ? binding.owner : undefined;
  if (owner?.type !== "function_declaration") return undefined;
  const name = owner.childForFieldName("name")?.text ?? "";
  const takesTest = owner.childForFieldName("parameters")?.text.includes(`${receiver.text} *testing.T`);
  return takesTest && !name.startsWith("Test") ? name : undefined;
}
