import path from "node:path";
import { addTo } from "../../../base/groups.ts";
import { readText } from "../../../base/project-files.ts";
import { lineage, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { PlanReport } from "../../contract.ts";
import type { GinkgoFocus } from "./ginkgo-focus.ts";
import { type Framework, fileFacts, goData, isExact, matcherFor, ownName, REPEATED } from "./names.ts";
import { testFilesIn } from "./sources.ts";
import type { TestifySuites } from "./suites.ts";

/** The tests that run what Go knows only as a part of them: Ginkgo's specs, gocheck's methods, a helper's subtests. */
export interface Hosts {
  /** Those that must run for the request's sake. */
  tests: string[];
  /** Each framework that the binary links, with the tests that start it. */
  starters: Map<Framework, string[]>;
  /** The flags that narrow the frameworks to the request. */
  focus: string[];
  ginkgo?: GinkgoFocus;
}

/** The positions of one folder, by the names that `go test` gives them. */
export class GoPackage {
  /** The files and tests of the request that are in it. */
  readonly targets: Position[] = [];
  /** It lies in a folder that was asked for. */
  whole = false;
  /** Names of files that build constraints leave out. */
  readonly excluded = new Set<string>();
  /** The tests that Go has given a verdict. */
  readonly ended = new Set<Position>();
  /** The tests that have run whole, those of a framework too. */
  readonly finished = new Set<Position>();
  suites?: TestifySuites;
  hosts?: Hosts;
  /** Only `hosts` are to run, since the cursor is among their tests. */
  narrowed = false;
  private index?: { exact: Map<string, Position[]>; loose: [RegExp, Position][] };
  private deepSelectors?: string[][];

  constructor(
    readonly dir: string,
    private readonly report: PlanReport,
  ) {}

  files(): Position[] {
    return this.report.position(this.dir)?.children.filter(({ type }) => type === "file") ?? [];
  }

  builds(position: Position): boolean {
    return !this.excluded.has(path.basename(position.path));
  }

  /** Its full names. A suite's method has one for each time that a test runs the suite. */
  namesOf(position: Position): string[] {
    const { parent, type, name } = position;
    const { suite, repeats, run, framework } = goData(position);
    if (framework) return [];
    if (run) return [run];
    if (type === "namespace") return position.children.flatMap((method) => this.namesOf(method));
    if (!parent || parent.type === "file") return [name];
    if (!suite)
      return this.namesOf(parent).map((above) => `${above}/${ownName(position)}${repeats ? REPEATED : ""}`);
    const names = this.suites?.namesOf(suite, name) ?? [];
    return parent.type === "test" ? names.filter((full) => full.startsWith(`${parent.name}/`)) : names;
  }

  /** The names that select exactly what was asked for. */
  selectors(): string[] {
    const inside = (position: Position): string[] =>
      position.type === "file" ? position.children.flatMap(inside) : this.namesOf(position);
    const listed = this.narrowed ? [] : this.targets.filter((target) => this.builds(target));
    return [...listed.flatMap(inside), ...(this.hosts?.tests ?? [])];
  }

  /** Whether the test is entered only on the way to a subtest that was asked for. */
  leadsOn(name: string, position: Position): boolean {
    if (this.whole) return false;
    this.deepSelectors ??= this.selectors()
      .map((selector) => selector.split("/"))
      .filter((parts) => parts.length > 1);
    const parts = name.split("/");
    return (
      this.deepSelectors.some((deep) => deep[0] === parts[0] && deep.length > parts.length) &&
      !lineage(position).some((above) => this.targets.includes(above))
    );
  }

  /** Several, if the package and its `_test` package both have the name. They run in that order. */
  named(name: string): Position[] {
    const { exact, loose } = this.byName();
    return exact.get(name) ?? loose.flatMap(([matcher, position]) => (matcher.test(name) ? position : []));
  }

  starterOf(framework: Framework): Position | undefined {
    return this.named(this.hosts?.starters.get(framework)?.[0] ?? "")[0];
  }

  /** Where several tests run a suite, a method without listed subtests gets a child for each. */
  runOf(method: Position, name: string): Position {
    const names = goData(method).suite ? this.namesOf(method) : [];
    if (names.length < 2 || method.children.some(({ range }) => range)) return method;
    const above = name.endsWith(`/${method.name}`) ? name.slice(0, -method.name.length - 1) : name;
    return this.report.child(method, { type: "test", name: above, data: { run: name } });
  }

  /** Siblings that `-run` would take along, because a slash in their title makes them look like children. */
  lookalikesOf(position: Position): string[] {
    const own = new Set(subtree(position).flatMap((inner) => this.namesOf(inner)));
    const prefix = `${ownName(position)}/`;
    return (position.parent?.children ?? [])
      .filter((sibling) => ownName(sibling).startsWith(prefix))
      .flatMap((sibling) => this.namesOf(sibling))
      .filter((name) => !own.has(name));
  }

  /** Adds a subtest that discovery did not list. */
  learn(parent: Position, name: string): Position {
    let key = name;
    // With `::` in a name, its id can be that of a position at another depth.
    for (let count = 2; ; key = `${name}#${count++}`) {
      const holder = this.report.position(`${parent.id}::${key}`);
      if (!holder || (holder.parent === parent && ownName(holder) === name)) break;
    }
    return this.report.child(parent, { type: "test", name, key });
  }

  /** Adds a test of a file that is not listed, such as one that Git ignores. */
  learnTest(name: string): Position {
    const file = testFilesIn(this.dir).find((candidate) => readText(candidate)?.includes(`func ${name}(`));
    return this.report.place({
      under: file ? undefined : this.report.position(this.dir),
      file,
      names: [name],
    });
  }

  private byName(): NonNullable<GoPackage["index"]> {
    if (this.index) return this.index;
    this.index = { exact: new Map(), loose: [] };
    const { exact, loose } = this.index;
    const rank = (file: Position): number => Number(fileFacts(file).external ?? false);
    const files = this.files().filter((file) => this.builds(file));
    for (const position of files.sort((a, b) => rank(a) - rank(b)).flatMap((file) => subtree(file))) {
      if (position.type !== "test" || goData(position).run) continue;
      // Each round of a subtest gets a row of its own, but a method stands for all runs of its suite.
      const inSuite = lineage(position).some((above) => goData(above).suite);
      for (const full of this.namesOf(position)) {
        const name = inSuite ? full : full.replaceAll(REPEATED, "");
        if (isExact(name)) addTo(exact, name, position);
        else loose.push([matcherFor(name), position]);
      }
    }
    return this.index;
  }
}
