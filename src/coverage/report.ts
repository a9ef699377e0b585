import path from "node:path";
import { foldersUpFrom, isWithin } from "../base/paths.ts";
import type { FileCoverage } from "./lines.ts";

export interface ReportRow {
  path: string;
  name: string;
  depth: number;
  folder: boolean;
  covered: number;
  total: number;
  branches: number;
  branches_taken: number;
  stale: boolean;
}

export type Totals = Pick<ReportRow, "covered" | "total" | "branches" | "branches_taken" | "stale">;

export function totalsOf({ lines, branch_lines = [], stale }: FileCoverage): Totals {
  const covered = lines.filter(({ hits }) => hits > 0).length;
  const totals = { covered, total: lines.length, branches: 0, branches_taken: 0, stale };
  for (const { branches = 0, branches_taken = 0 } of [...lines, ...branch_lines]) {
    totals.branches += branches;
    totals.branches_taken += branches_taken;
  }
  return totals;
}

/** A row for each file and each folder above it, parents first, from the lowest folder that holds all. */
export function reportRows(files: ReadonlyMap<string, Totals>): ReportRow[] {
  const paths = [...files.keys()];
  const top = foldersUpFrom(path.dirname(paths[0] ?? "/")).find((dir) =>
    paths.every((file) => isWithin(file, dir)),
  );
  const rows = new Map<string, ReportRow>();
  for (const [file, totals] of files) {
    const way = foldersUpFrom(file).filter((entry) => top === undefined || isWithin(entry, top));
    for (const [depth, entry] of way.reverse().entries()) {
      const name = path.basename(entry) || entry;
      const none = { covered: 0, total: 0, branches: 0, branches_taken: 0, stale: false };
      const row = rows.get(entry) ?? { path: entry, name, depth, folder: entry !== file, ...none };
      rows.set(entry, row);
      for (const key of ["covered", "total", "branches", "branches_taken"] as const) row[key] += totals[key];
      row.stale ||= totals.stale;
    }
  }
  const order = (row: ReportRow): string => row.path.replaceAll(path.sep, "\0");
  return [...rows.values()].sort((a, b) => (order(a) < order(b) ? -1 : 1));
}
