import path from "node:path";
import type { Node } from "web-tree-sitter";
import { escapeRegExp } from "../../../base/text.ts";
import type { Unlisted } from "../../../tree/types.ts";
import type { ParsedFile } from "../../syntax.ts";
import type { Call } from "./subtests.ts";
import { typeName } from "./suite-runs.ts";
import { bindingOf, partsOf } from "./values.ts";

/** On a region whose tests Go knows only as part of another: Ginkgo's, gocheck's, or a helper's subtests. */
export type Hosted = {
  /** The function through which that other test runs them. */
  via: string;
  /** The framework's own name for the region, where it can run a part. */
  focus?: string;
};

const GINKGO_NODE =
  /^(\w+\.)?[FPX]?(Describe|DescribeTable|DescribeTableSubtree|Context|When|It|Specify|Entry)$/;

export function hostedIn(file: ParsedFile, methods: Node[], calls: Call[]): Unlisted[] {
  const region = (node: Node, data: Hosted): Unlisted => ({ range: file.rangeOf(node), data });
  const specs = file.text.includes('"github.com/onsi/ginkgo')
    ? file.root.descendantsOfType("call_expression")
    : [];
  // Ginkgo 1 cannot select by line.
  const focus = file.text.includes('"github.com/onsi/ginkgo/v2') ? "line" : undefined;
  return [
    ...specs
      .filter((call) => GINKGO_NODE.test(call.childForFieldName("function")?.text ?? ""))
      .map((call) => region(call, { via: "RunSpecs", focus })),
    ...methods
      .filter((method) => /[*.]C\)$/.test(method.childForFieldName("parameters")?.text ?? ""))
      .map((method) => {
        const suite = typeName(partsOf(method.childForFieldName("receiver"))[0]?.childForFieldName("type"));
        return region(method, {
          via: "TestingT",
          focus: `${suite}.${method.childForFieldName("name")?.text}`,
        });
      }),
    ...calls.flatMap((call) => {
      const via = helperAround(call);
      return via ? region(call.node, { via }) : [];
    }),
  ];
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

/** The test binary's flags that leave a framework with these regions alone. */
export function focusOn(regions: (Unlisted & { file: string })[]): string[] {
  const focused = (via: string): typeof regions =>
    regions.filter(({ data }) => data?.via === via && data.focus !== undefined);
  const lines = new Map<string, string[]>();
  for (const { file, range } of focused("RunSpecs"))
    lines.set(file, [...(lines.get(file) ?? []), `${range[0] + 1}-${range[2] + 2}`]);
  const methods = focused("TestingT").map(({ data }) => `^${escapeRegExp(String(data?.focus))}$`);
  return [
    ...[...lines].map(
      ([file, spans]) => `-ginkgo.focus-file=[/\\\\]${escapeRegExp(path.basename(file))}$:${spans.join(",")}`,
    ),
    ...(methods.length > 0 ? [`-check.f=${methods.join("|")}`] : []),
  ];
}
