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

  assess(suite: Suite, changes: Change[]): Promise<Choice> {
    return new Assessment(suite, this.coverage.of(suite), changes, {
      functions: this.functions,
      imports: () => this.imports(suite),
      belongsElsewhere: (file) => this.belongsElsewhere(suite, file),
    }).make();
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
    const others = this.workspace.suites.all().filter((other) => other !== suite);
    for (const other of others.filter(({ root }) => isWithin(file, root))) {
      const theirs = await this.imports(other);
      if (theirs.testFiles.has(file)) return true;
      const isTheirCode = theirs.files.has(file) && theirs.speaks(file);
      if (isTheirCode && !ours.speaks(file)) return true;
      if (!isTheirCode && isWithin(file, suite.root)) continue;
      // An installed or built copy of a neighbour is out of the import graph's sight, but has to be named.
      const names = [path.basename(other.root), topName(other.root, file)];
      if (
        !(await this.leadsToName(
          suite,
          names,
          others.filter((one) => one !== other),
        ))
      )
        return true;
    }
    // Beside the project, with no tests of its own. Code may come here through others that are as little known.
    const way = relativePosix(suite.root, file).split("/");
    const names = way.filter((name) => !/^(\.\.|src|lib)$/.test(name));
    return way[0] === ".." && !ours.speaks(file) && !(await this.leadsToName(suite, names, others));
  }

  /** Whether the suite has one of the names, or names a neighbour that leads to one. */
  private async leadsToName(suite: Suite, names: string[], neighbours: Suite[]): Promise<boolean> {
    const reached = new Set([suite]);
    for (const one of reached) {
      const imports = await this.imports(one);
      if (imports.naming(names, "anywhere").length > 0) return true;
      for (const other of neighbours.filter((neighbour) => !reached.has(neighbour))) {
        const theirs = await this.imports(other);
        const packages = [...theirs.imported]
          .filter((file) => /^(src|lib)\/|^[^/]+\/__init__\.py$/.test(relativePosix(other.root, file)))
          .filter((file) => imports.speaks(file) && !theirs.testFiles.has(file))
          .map((file) => topName(other.root, file));
        if (packages.length > 0 && imports.naming([...new Set(packages)], "anywhere").length > 0)
          reached.add(other);
      }
    }
    return false;
  }
}

/** The package or module of a project that holds a file. */
function topName(root: string, file: string): string {
  const [top = ""] = relativePosix(root, file)
    .replace(/^(src|lib)\//, "")
    .split("/");
  return path.parse(top).name;
}
