// Checks on a whole project that the adapters' fast paths find exactly what the full parse finds.
import { readFileSync } from "node:fs";
import path from "node:path";
import { BUILTIN_ADAPTERS } from "../src/adapters/registry.ts";
import type { Syntax } from "../src/adapters/syntax.ts";
import { ProjectFiles } from "../src/base/project-files.ts";
import { Outliner } from "../src/discovery/outliner.ts";
import { walk } from "../src/discovery/walk.ts";

export interface Comparison {
  files: number;
  differing: string[];
  /** The grammar rejects a few valid forms, and then it is the full parse that goes wrong. */
  misparsed: string[];
}

export async function compareParses(pluginRoot: string, project: string): Promise<Comparison> {
  const outliner = new Outliner(path.join(pluginRoot, "dist"));
  const comparison: Comparison = { files: 0, differing: [], misparsed: [] };
  const { files } = await walk(project);
  for (const { name, syntax, create } of BUILTIN_ADAPTERS) {
    const adapter = create({
      cwd: project,
      files: new ProjectFiles(),
      option: async () => undefined,
      plainOption: () => undefined,
      askLanguageServer: async () => undefined,
      async parse(source, { grammar, query, settings = {} }) {
        const text = readFileSync(path.join(pluginRoot, "queries", `${query}.scm`), "utf8");
        const job = { adapter: name, path: source.path, grammar, query: text, settings };
        const fast = await outliner.outline(job, syntax as Syntax);
        const full = await outliner.outline(job, {
          ...(syntax as Syntax),
          abridge: undefined,
          skim: undefined,
        });
        comparison.files++;
        if (JSON.stringify(fast.positions) !== JSON.stringify(full.positions)) {
          comparison[full.problem && !fast.problem ? "misparsed" : "differing"].push(
            path.relative(project, source.path),
          );
        }
        return fast;
      },
    });
    for (const file of files) {
      const { root } = await adapter.claim(file);
      if (root) await adapter.discover({ path: file }, root);
    }
  }
  return comparison;
}
