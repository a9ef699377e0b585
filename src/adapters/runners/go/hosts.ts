import path from "node:path";
import { escapeRegExp } from "../../../base/text.ts";
import { subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { RunRequest } from "../../contract.ts";
import { GinkgoFocus, type GinkgoRegion } from "./ginkgo-focus.ts";
import { gocheckMethods } from "./gocheck.ts";
import { type Framework, fileFacts, goData, type Hosted } from "./names.ts";
import type { GoPackage, Hosts } from "./package.ts";
import type { PackageSources } from "./sources.ts";

/** The function that a test calls to run all of a framework's tests. */
export const ENTRY: Record<Framework, string> = { ginkgo: "RunSpecs", gocheck: "TestingT" };

export function hostsOf({ cursor, report }: RunRequest, tests: GoPackage, sources: PackageSources): Hosts {
  const linked = sources.outlines.flatMap(({ outline }) => fileFacts(outline).frameworks ?? []);
  const starters = new Map([...new Set(linked)].map((name) => [name, startersOf(name, sources)]));
  if (tests.whole) return { tests: [], starters, focus: [] };
  const parts = cursor
    ? []
    : tests.targets.flatMap((target) => (target.type === "file" ? target.children : target));
  const regions = tests.targets.flatMap((target): GinkgoRegion[] => {
    const { path: file, children, type } = target;
    const all = sources.outlines.find((entry) => entry.file === file)?.outline.unlisted ?? [];
    // A file with tests of its own does not stand for the tests that call its helpers.
    const own = all.filter(({ data }) => type === "file" && (data?.via === ENTRY.ginkgo || !children[0]));
    return (cursor ? [cursor] : own).map(({ range, data }) => ({ file, range, ...(data as Hosted) }));
  });
  const of = (framework: Framework): Position[] =>
    parts.filter((part) => goData(part).framework === framework);
  const [specs, methods, byLine] = [of("ginkgo"), of("gocheck"), regions.filter((region) => region.byLine)];

  const vias = [...new Set(regions.flatMap((region) => (region.byLine ? [] : region.via)))];
  const callers = vias.flatMap((via) => sources.testsNaming(via));
  if (cursor && callers.length > 0)
    report.warn(`No listed test is at the cursor, so what calls ${vias} runs: ${callers.join(", ")}.`);
  const hosts: Hosts = { tests: callers, starters, focus: [] };

  const chosen = cursor ? [] : tests.selectors();
  /** A starter that was itself asked for runs all of its tests. */
  const narrows = (framework: Framework): boolean => {
    const names = starters.get(framework) ?? [];
    hosts.tests.push(...names);
    return !names.some((name) => chosen.includes(name));
  };
  if (specs.length + byLine.length > 0 && narrows("ginkgo")) {
    hosts.ginkgo = new GinkgoFocus(specs, byLine);
    hosts.focus.push(...hosts.ginkgo.flags());
  }
  if (methods.length > 0 && narrows("gocheck")) hosts.focus.push(checkFilter(methods, tests));
  return hosts;
}

/** Where another package's helper starts the framework, the name of a file is the only sign. */
function startersOf(framework: Framework, sources: PackageSources): string[] {
  const callers = sources.testsNaming(ENTRY[framework]);
  if (callers.length > 0) return callers;
  return sources.outlines
    .filter(({ file }) => /suite_test\.go$/.test(path.basename(file)))
    .flatMap(({ outline }) => outline.positions)
    .flatMap((test) => (test.type === "test" && !goData(test).framework ? test.name : []));
}

/** A method also runs in each suite that inherits it. */
function checkFilter(parts: Position[], tests: GoPackage): string {
  const declared = gocheckMethods(tests);
  const names = parts
    .flatMap((part) => subtree(part))
    .flatMap((method) => {
      const { text } = goData(method);
      const subclasses =
        method.range && method.parent ? (tests.suites?.embeddersOf(method.parent.name) ?? []) : [];
      const inherited = subclasses
        .map((subclass) => `${subclass}.${method.name}`)
        .filter((name) => !declared.has(name));
      return text ? [text, ...inherited] : [];
    });
  return `-check.f=${[...new Set(names)].map((name) => `^${escapeRegExp(name)}$`).join("|")}`;
}
