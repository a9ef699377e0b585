import path from "node:path";
import { isWithin, relativePosix } from "../base/paths.ts";
import type { Coverage } from "../coverage/coverage.ts";
import type { Suite } from "../discovery/suites.ts";
import type { Workspace } from "../discovery/workspace.ts";
import { Assessment } from "./assessment.ts";
import type { Change, Choice } from "./choice.ts";
import type { Functions } from "./functions.ts";
import { Imports } from "./imports.ts";

/** One question about changes. It reads each suite's imports at most once, and only if it needs them. */
export class Inquiry {
  private readonly graphs = new Map<Suite, Promise<Imports>>();

  constructor(
    private readonly workspace: Workspace,
    private readonly coverage: Coverage,
    private readonly functions: Functions,
  ) {}

  async assess(suite: Suite, changes: Change[]): Promise<Choice> {
    const assessment = new Assessment(suite, this.coverage.of(suite), {
      functions: this.functions,
      imports: () => this.imports(suite),
      belongsElsewhere: (file) => this.belongsElsewhere(suite, file),
    });
    for (const change of changes) await assessment.add(change);
    return assessment.choice;
  }

  imports(suite: Suite): Promise<Imports> {
    const graph =
      this.graphs.get(suite) ??
      Imports.of(this.workspace, suite, new Set(this.coverage.of(suite).files.keys()));
    this.graphs.set(suite, graph);
    return graph;
  }

  private async belongsElsewhere(suite: Suite, file: string): Promise<boolean> {
    const ours = await this.imports(suite);
    for (const other of this.workspace.suites.all()) {
      if (other === suite || !isWithin(file, other.root)) continue;
      const theirs = await this.imports(other);
      if (theirs.testFiles.has(file)) return true;
      const isTheirCode = theirs.files.has(file) && speaks(theirs, file);
      if (isTheirCode && !speaks(ours, file)) return true;
      if (!isTheirCode && isWithin(file, suite.root)) continue;
      // An installed or built copy of a neighbour is out of the import graph's sight, but has to be named.
      const [top = ""] = relativePosix(other.root, file)
        .replace(/^(src|lib)\//, "")
        .split("/");
      const names = [path.basename(other.root), path.parse(top).name];
      if (!ours.mention(names, "anywhere")) return true;
    }
    return false;
  }
}

/** Whether a suite's tests are in the file's language. */
function speaks({ testFiles }: Imports, file: string): boolean {
  const language = (one: string): string =>
    path
      .extname(one)
      .replace(/^\.[cm]?[jt]sx?$/, ".js")
      .replace(".kt", ".java");
  return [...testFiles].some((test) => language(test) === language(file));
}
