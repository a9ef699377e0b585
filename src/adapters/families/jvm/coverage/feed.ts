import path from "node:path";
import { type ProjectFiles, readText } from "../../../../base/project-files.ts";
import type { Position } from "../../../../tree/types.ts";
import type { CoverageFeed, SourceLines } from "../../../coverage.ts";
import type { MeasuredModule } from "./jacoco.ts";
import { type Interval, Owners } from "./owners.ts";

type Lines = Omit<SourceLines, "path">;
type SourceRow = Lines & { file: string; package: string; module: number };
/** `source` counts the rows before it. `module` is where the JVM ran, or -1. */
type IntervalRow = Interval & { module: number; ran: (Lines & { source: number })[] };

interface Reading {
  files: ProjectFiles;
  feed: CoverageFeed;
  modules: MeasuredModule[];
  targets: readonly Position[];
}

/**
 * Feeds what `neotest.Report` printed to the coverage model. Returns false if the report has no source of the
 * project.
 */
export function feedReport(printed: string, { files, feed, modules, targets }: Reading): boolean {
  const owners = new Owners(targets);
  const paths: (string | undefined)[] = [];
  // A probe follows the lines that it stands for, so an exception hides those before it.
  feed.mayMissLines();
  for (const line of printed.split("\n")) {
    if (!/^\{"(file|during)":/.test(line)) continue;
    const row = JSON.parse(line) as SourceRow | IntervalRow;
    if ("file" in row) {
      const found = sourceOf(files, modules[row.module]?.sources ?? [], row);
      paths.push(found);
      if (found) feed.measurable({ path: found, lines: row.lines, branches: row.branches });
      continue;
    }
    const sources = row.ran.flatMap(({ source, ...lines }) => {
      const found = paths[source];
      return found ? [{ ...lines, path: found }] : [];
    });
    const { by, scope } = owners.of(row, modules[row.module]?.dir);
    if (by) feed.ran(by, sources);
    else feed.ranOutside(sources, scope);
  }
  return paths.some(Boolean);
}

/** A file's folders need not be those of its package, and in Kotlin often are not. */
function sourceOf(files: ProjectFiles, roots: string[], row: SourceRow): string | undefined {
  const usual = roots.map((root) => path.join(root, ...row.package.split("."), row.file));
  const declares = (file: string): boolean =>
    (/^\s*package\s+([^\s;]+)/m.exec(readText(file) ?? "")?.[1] ?? "").replaceAll("`", "") === row.package;
  const below = (dir: string): string[] =>
    [...files.list(dir)].flatMap((name) => {
      if (name === row.file) return [path.join(dir, name)];
      return /\.(java|kt)$/.test(name) ? [] : below(path.join(dir, name));
    });
  return usual.find((file) => files.exists(file)) ?? roots.flatMap(below).find(declares);
}
