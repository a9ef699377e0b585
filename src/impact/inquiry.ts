import path from "node:path";
import { isWithin } from "../base/paths.ts";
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

  /** Whether a file lies in a neighbouring project, or is the code of a suite that shares this one's folder. */
  private async belongsElsewhere(suite: Suite, file: string): Promise<boolean> {
    for (const other of this.workspace.suites.all()) {
      if (other === suite || !isWithin(file, other.root)) continue;
      if (!isWithin(suite.root, other.root) && !isWithin(file, suite.root)) return true;
      const { files, testFiles } = await this.imports(other);
      const isItsLanguage = [...testFiles].some((test) => path.extname(test) === path.extname(file));
      if (files.has(file) && isItsLanguage) return true;
    }
    return false;
  }
}
