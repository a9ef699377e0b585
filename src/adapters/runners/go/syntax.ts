import type { Node } from "web-tree-sitter";
import type { Draft } from "../../../tree/types.ts";
import { captured, type RangedDraft } from "../../shared/outline.ts";
import type { ParsedFile, Syntax } from "../../syntax.ts";
import { abridge } from "./abridge.ts";
import type { GoData, GoFileData } from "./names.ts";
import { type Call, seedsOf, subtestsOf } from "./subtests.ts";
import { partsOf, resolved } from "./values.ts";

interface Definition {
  name: string;
  node: Node;
  calls: Call[];
}

const TEST_NAME = /^(Test|Example|Fuzz)(?!\p{Ll})/u;
const PLATFORM_FILE = new RegExp(
  "_(aix|android|darwin|dragonfly|freebsd|hurd|illumos|ios|js|linux|netbsd|openbsd|plan9|solaris|wasip1|" +
    "windows|zos|386|amd64|arm|arm64|loong64|mips\\w*|ppc64\\w*|riscv64|s390x|sparc64|wasm)_test\\.go$",
);

export const syntax: Syntax = {
  abridge,

  outline(file) {
    const positions: Draft[] = [];
    const suites = new Map<string, RangedDraft[]>();
    for (const definition of definitionsIn(file)) {
      const { name, node, calls } = definition;
      const receiver = node.childForFieldName("receiver");
      if (!(receiver ? isSuiteMethod(node) : isTest(definition))) continue;
      const children = (name.startsWith("Fuzz") ? seedsOf : subtestsOf)(node, calls, file);
      const draft: RangedDraft = { type: "test", name, range: file.rangeOf(node), children };
      if (receiver) {
        const suite = typeName(partsOf(receiver)[0]?.childForFieldName("type"));
        suites.set(suite, [...(suites.get(suite) ?? []), draft]);
      } else {
        const runs = suitesRunBy(definition, file);
        positions.push(runs.length > 0 ? { ...draft, data: { runs } } : draft);
      }
    }
    for (const [suite, methods] of suites) placeSuite(positions, suite, methods);
    return {
      positions: positions.sort((a, b) => (a.range?.[0] ?? 0) - (b.range?.[0] ?? 0)),
      data: factsOf(file),
    };
  },
};

function definitionsIn({ matches }: ParsedFile): Definition[] {
  const definitions: Definition[] = [];
  const calls: Call[] = [];
  for (const match of matches) {
    const [node, name] = [captured(match, "function"), captured(match, "name")];
    if (node && name) definitions.push({ name: name.text, node, calls: [] });
    const [call, receiver, method] = ["call", "receiver", "method"].map((part) => captured(match, part));
    if (call && receiver && method) calls.push({ node: call, receiver, method: method.text });
  }
  let index = 0;
  for (const call of calls.sort((a, b) => a.node.startIndex - b.node.startIndex)) {
    const at = call.node.startIndex;
    while ((definitions[index]?.node.endIndex ?? Number.POSITIVE_INFINITY) <= at) index++;
    const definition = definitions[index];
    if (definition && definition.node.startIndex < at) definition.calls.push(call);
  }
  return definitions;
}

function isTest({ name, node }: Definition): boolean {
  const kind = TEST_NAME.exec(name)?.[1];
  const parameters = node.childForFieldName("parameters")?.text ?? "";
  if (kind !== "Example") return kind !== undefined && /[*.]\s*[TF]\s*,?\s*\)$/.test(parameters);
  // An example that states no output is compiled, but not run.
  return parameters === "()" && /\/[/*]\s*(unordered )?output:/i.test(node.text);
}

function isSuiteMethod(method: Node): boolean {
  return partsOf(method.childForFieldName("parameters")).length === 0 && !method.childForFieldName("result");
}

function typeName(type: Node | null | undefined): string {
  return /[\p{L}\p{N}_]+/u.exec(type?.text ?? "")?.[0] ?? "";
}

/** The types that a test hands to testify, as in `suite.Run(t, new(Type))`. */
function suitesRunBy({ node: definition, calls }: Definition, file: ParsedFile): string[] {
  const parameter = partsOf(definition.childForFieldName("parameters"))[0]?.childForFieldName("name")?.text;
  return calls.flatMap(({ node, method }) => {
    const [first, second] = method === "Run" ? partsOf(node.childForFieldName("arguments")) : [];
    const value = first?.text === parameter ? resolved(second) : undefined;
    if (value?.type === "composite_literal") return typeName(value.childForFieldName("type"));
    if (value?.type !== "call_expression") return [];
    const maker = value.childForFieldName("function")?.text;
    if (maker === "new") return typeName(value.childForFieldName("arguments"));
    const declared = file.root.namedChildren.find((child) => child.childForFieldName("name")?.text === maker);
    return typeName(declared?.childForFieldName("result")) || [];
  });
}

/** Methods go under the test that runs them, as Go names them. If that is elsewhere, under their type. */
function placeSuite(positions: Draft[], suite: string, methods: RangedDraft[]): void {
  const [runner, another] = positions.filter(({ data }) =>
    (data as GoData | undefined)?.runs?.includes(suite),
  );
  if (runner && !another) {
    runner.children = [...(runner.children ?? []), ...methods];
    return;
  }
  const [row, column] = (methods[0] as RangedDraft).range;
  const [, , endRow, endColumn] = (methods.at(-1) as RangedDraft).range;
  positions.push({
    type: "namespace",
    name: suite,
    range: [row, column, endRow, endColumn],
    data: { suite },
    children: methods,
  });
}

function factsOf({ path, text, root }: ParsedFile): GoFileData {
  const clause = root.namedChildren.find(({ type }) => type === "package_clause");
  const tagged = /^\/\/(go:build| ?\+build)\s/m.test(text.slice(0, clause?.startIndex));
  return {
    constrained: tagged || PLATFORM_FILE.test(path) || undefined,
    external: clause?.text.endsWith("_test") || undefined,
  };
}
