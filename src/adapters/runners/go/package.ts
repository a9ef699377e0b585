import path from "node:path";
import { readText } from "../../../base/project-files.ts";
import { lineage, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import { type GoFileData, goData, isExact, matcherFor, ownName, REPEATED } from "./names.ts";
import { testFilesIn } from "./sources.ts";
import type { Suites } from "./suites.ts";

/** The tests that run what was asked for but is not listed, and the flags that narrow them to it. */
export interface Hosts {
  tests: string[];
  focus: string[];
  /** The file of which they then run all, and nothing else. */
  file?: Position;
}

/** The positions of one folder, by the names that `go test` gives them. */
export class GoPackage {
  /** The files and tests of the request that are in it. */
  readonly targets: Position[] = [];
  /** It lies in a folder that was asked for. */
  whole = false;
  /** Names of files that build constraints leave out. */
  readonly excluded = new Set<string>();
  /** The tests that have run to their end. */
  readonly finished = new Set<Position>();
  suites?: Suites;
  hosts?: Hosts;
  /** Only `hosts` are to run, since the cursor is among their tests. */
  narrowed = false;
  private index?: { exact: Map<string, Position[]>; loose: [RegExp, Position][] };
  private deepSelectors?: string[][];

  constructor(
    readonly dir: string,
    private readonly report: Report,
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
    const { suite, repeats } = goData(position);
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
    const rank = ({ data }: Position): number => Number((data as GoFileData | undefined)?.external ?? false);
    const files = this.files().filter((file) => this.builds(file));
    for (const position of files.sort((a, b) => rank(a) - rank(b)).flatMap((file) => subtree(file))) {
      if (position.type !== "test") continue;
      // Each round of a subtest gets a row of its own, but a method stands for all runs of its suite.
      const inSuite = lineage(position).some((above) => goData(above).suite);
      for (const full of this.namesOf(position)) {
        const name = inSuite ? full : full.replaceAll(REPEATED, "");
        if (isExact(name)) exact.set(name, [...(exact.get(name) ?? []), position]);
        else loose.push([matcherFor(name), position]);
      }
    }
    return this.index;
  }
}
