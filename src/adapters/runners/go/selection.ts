import { divideFlags } from "./flags.ts";
import { patternFor } from "./names.ts";
import type { GoPackage } from "./package.ts";
import { testFilesIn } from "./sources.ts";
import type { GoTool } from "./tool.ts";

export function isWhole(tests: GoPackage): boolean {
  const chosen = new Set(tests.targets.map(({ id }) => id));
  return tests.whole || (!tests.narrowed && testFilesIn(tests.dir).every((file) => chosen.has(file)));
}

/** The flags that narrow a process to its packages' targets. */
export function filterFor(packages: GoPackage[], go: GoTool): string[] {
  if (packages.every(isWhole)) return [];
  const names = new Set(packages.flatMap((tests) => tests.selectors()));
  const leadsToChosen = (name: string): boolean =>
    [...names].some((chosen) => `${chosen}/`.startsWith(`${name}/`));
  const skipped = packages
    .flatMap((tests) =>
      tests.targets.flatMap((target) => (target.type === "test" ? tests.lookalikesOf(target) : [])),
    )
    .filter((name) => !leadsToChosen(name));
  // Of two `-skip` flags the later wins, so ours includes the user's pattern.
  const given = divideFlags(go.args).binary.findLast((flag) => flag.startsWith("-test.skip="));
  const skips = [given?.slice("-test.skip=".length), patternFor(skipped)].filter(Boolean);
  // Go uses the first alternative that matches, and a parent must not be selected only for its child's sake.
  const shortestFirst = [...names].sort((a, b) => a.split("/").length - b.split("/").length);
  return [
    `-run=${patternFor(shortestFirst)}`,
    ...(skipped.length > 0 ? [`-skip=${skips.join("|")}`] : []),
    ...packages.flatMap(({ hosts }) => hosts?.focus ?? []),
  ];
}
