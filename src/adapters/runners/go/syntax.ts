import type { Node } from "web-tree-sitter";
import { addTo } from "../../../base/groups.ts";
import type { Draft } from "../../../tree/types.ts";
import { captured, type RangedDraft } from "../../shared/outline.ts";
import type { ParsedFile, Syntax } from "../../syntax.ts";
import { abridge } from "./abridge.ts";
import { ginkgoIn } from "./ginkgo-outline.ts";
import { helpersSubtests } from "./helpers.ts";
import { type Framework, type GoData, type GoFileData, goData } from "./names.ts";
import { type Call, seedsOf, subtestsOf } from "./subtests.ts";
import { suitesRunBy, typeName } from "./suite-runs.ts";
import { importsOf, partsOf } from "./values.ts";

interface Definition {
  name: string;
  node: Node;
  calls: Call[];
}

const TEST_NAME = /^(Test|Example|Fuzz)(?!\p{Ll})/u;
const GOCHECK = /^(gopkg\.in\/check\.v1|github\.com\/(go-check|pingcap)\/check)$/;
const PLATFORM_FILE = new RegExp(
  "_(aix|android|darwin|dragonfly|freebsd|hurd|illumos|ios|js|linux|netbsd|openbsd|plan9|solaris|wasip1|" +
    "windows|zos|386|amd64|arm|arm64|loong64|mips\\w*|ppc64\\w*|riscv64|s390x|sparc64|wasm)_test\\.go$",
);

export const syntax: Syntax = {
  abridge,

  outline(file) {
    const ginkgo = ginkgoIn(file);
    const positions: Draft[] = [...ginkgo.positions];
    const checked =
      /\/check(\.v1)?"/.test(file.text) && importsOf(file.root).some(({ path }) => GOCHECK.test(path));
    const suites = new Map<string, RangedDraft[]>();
    const { definitions, outside } = definitionsIn(file);
    for (const definition of definitions) {
      const { name, node, calls } = definition;
      const receiver = node.childForFieldName("receiver");
      const suite = receiver && typeName(partsOf(receiver)[0]?.childForFieldName("type"));
      const byGocheck = checked && /[*.]C\)$/.test(node.childForFieldName("parameters")?.text ?? "");
      if (!(receiver ? byGocheck || isSuiteMethod(node) : isTest(definition))) continue;
      const children = (name.startsWith("Fuzz") ? seedsOf : subtestsOf)(node, calls, file);
      const draft: RangedDraft = { type: "test", name, range: file.rangeOf(node), children };
      if (suite) {
        const data: GoData = byGocheck ? { framework: "gocheck", text: `${suite}.${name}` } : { suite };
        addTo(suites, suite, { ...draft, data });
      } else {
        const runs = suitesRunBy(node, calls);
        positions.push(runs.length > 0 ? { ...draft, data: { runs } } : draft);
      }
    }
    for (const [suite, methods] of suites) placeSuite(positions, suite, methods);
    const unlisted = [...ginkgo.unlisted, ...helpersSubtests(file, outside)];
    const frameworks: Framework[] = [];
    if (ginkgo.current) frameworks.push("ginkgo");
    if (checked) frameworks.push("gocheck");
    return {
      unlisted: unlisted.length > 0 ? unlisted : undefined,
      positions: positions.sort((a, b) => (a.range?.[0] ?? 0) - (b.range?.[0] ?? 0)),
      data: {
        ...factsOf(file),
        hosted: unlisted.length > 0 || undefined,
        frameworks: frameworks[0] && frameworks,
      },
    };
  },
};

/** `outside` has the calls that are in none of the definitions. */
function definitionsIn({ matches }: ParsedFile): { definitions: Definition[]; outside: Call[] } {
  const definitions: Definition[] = [];
  const calls: Call[] = [];
  for (const match of matches) {
    const [node, name] = [captured(match, "function"), captured(match, "name")];
    if (node && name) definitions.push({ name: name.text, node, calls: [] });
    const [call, receiver, method] = ["call", "receiver", "method"].map((part) => captured(match, part));
    if (call && receiver && method) calls.push({ node: call, receiver, method: method.text });
  }
  const outside: Call[] = [];
  let index = 0;
  for (const call of calls.sort((a, b) => a.node.startIndex - b.node.startIndex)) {
    const at = call.node.startIndex;
    while ((definitions[index]?.node.endIndex ?? Number.POSITIVE_INFINITY) <= at) index++;
    const definition = definitions[index];
    if (definition && definition.node.startIndex < at) definition.calls.push(call);
    else outside.push(call);
  }
  return { definitions, outside };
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

/** Methods go under the test that runs them, as Go names them. If that is elsewhere, under their type. */
function placeSuite(positions: Draft[], suite: string, methods: RangedDraft[]): void {
  const [runner, another] = positions.filter((test) => goData(test).runs?.some(({ type }) => type === suite));
  if (runner && !another) {
    runner.children = [...(runner.children ?? []), ...methods];
    return;
  }
  const [row, column] = (methods[0] as RangedDraft).range;
  const [, , endRow, endColumn] = (methods.at(-1) as RangedDraft).range;
  const { framework } = goData(methods[0] as RangedDraft);
  positions.push({
    type: "namespace",
    data: framework && { framework },
    name: suite,
    range: [row, column, endRow, endColumn],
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
