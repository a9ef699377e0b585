import path from "node:path";
import { subtree } from "../../../tree/navigate.ts";
import type { Outline, Position } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import { type GoData, type GoFileData, ownName } from "./names.ts";

/** The positions of one folder, by the names that `go test` gives them. */
export class GoPackage {
  /** The files and tests of the request that are in it. */
  readonly targets: Position[] = [];
  /** It lies in a folder that was asked for. */
  whole = false;
  /** Names of files that build constraints leave out. */
  readonly excluded = new Set<string>();
  /** For each testify suite, the tests that run it. */
  private readonly runners = new Map<string, Set<string>>();
  private index?: Map<string, Position[]>;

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

  learnRunners({ positions }: Outline): void {
    for (const { name, data } of positions) {
      for (const suite of (data as GoData | undefined)?.runs ?? [])
        this.runners.set(suite, (this.runners.get(suite) ?? new Set<string>()).add(name));
    }
  }

  /** Its full names. A suite's method has one for each test that runs the suite. */
  namesOf(position: Position): string[] {
    const { parent, type, name } = position;
    if (type === "namespace") return [...(this.runners.get(name) ?? [])];
    if (!parent || parent.type === "file") return [name];
    return this.namesOf(parent).map((above) => `${above}/${ownName(position)}`);
  }

  /** The names that select exactly what is in the position. */
  selectorsOf(position: Position): string[] {
    if (!this.builds(position)) return [];
    if (position.type === "test") return this.namesOf(position);
    return position.children.flatMap((child) => this.selectorsOf(child));
  }

  /** Several, if the package and its `_test` package both have the name. They run in that order. */
  named(name: string): Position[] {
    return this.byName().get(name) ?? [];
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

  private byName(): Map<string, Position[]> {
    if (this.index) return this.index;
    this.index = new Map();
    const rank = ({ data }: Position): number => Number((data as GoFileData | undefined)?.external ?? false);
    const files = this.files().filter((file) => this.builds(file));
    for (const position of files.sort((a, b) => rank(a) - rank(b)).flatMap((file) => subtree(file))) {
      if (position.type !== "test") continue;
      for (const name of this.namesOf(position)) this.index.set(name, [...this.named(name), position]);
    }
    return this.index;
  }
}
