import path from "node:path";
import type { Suites } from "../discovery/suites.ts";
import type { TreeNode } from "../tree/node.ts";
import type { PositionType, Status } from "../tree/types.ts";
import type { MappedFile } from "./lines.ts";

/** The tests that ran one line. A file or group among them stands for some test inside it. */
export interface LineTests {
  /** By adapter id. */
  ids: Record<string, string[]>;
  count: number;
  /** The first of those tests, failures first, if a list is asked for. */
  listed: { adapter: string; id: string; label: string; type: PositionType; status?: Status }[];
  /** The list is incomplete, because the line also ran outside any test or is in a loaded report. */
  outside: boolean;
  loaded: boolean;
  /** What is known of the line. "changed" and "unmeasured" have no tests. */
  state: "current" | "stale" | "changed" | "unmeasured";
}

/** A line of a framework can be run by every test. */
const MAX_LISTED = 500;

export function testsOfLine(
  sources: MappedFile[],
  file: string,
  row: number,
  suites: Suites,
  list: boolean,
): LineTests {
  const found: LineTests = {
    ids: {},
    count: 0,
    listed: [],
    outside: false,
    loaded: false,
    state: "unmeasured",
  };
  for (const { model, file: measured, diff } of sources) {
    const line = diff.backward(row);
    if (line === undefined && found.state === "unmeasured") found.state = "changed";
    if (line === undefined || !measured.measurable.touches(line)) continue;
    const tree = suites.get(model.id)?.tree;
    const nodes = new Set<TreeNode>();
    found.state = diff.same && !measured.doubtful && found.state !== "stale" ? "current" : "stale";
    for (const { owners, outside, outdated } of model.entriesAt(file, line)) {
      found.outside ||= outside;
      found.loaded ||= owners.length === 0;
      if (outside) continue;
      if (outdated) found.state = "stale";
      for (const { id } of owners) {
        const node = tree?.get(id);
        if (node) nodes.add(node);
      }
    }
    if (nodes.size === 0) continue;
    const all = [...nodes];
    found.ids[model.id] = all.map(({ id }) => id);
    found.count += all.length;
    if (!list) continue;
    for (const node of all
      .filter(fails)
      .concat(all.filter((one) => !fails(one)))
      .slice(0, MAX_LISTED)) {
      const label = (path.relative(model.root, node.path) || node.name) + node.id.slice(node.path.length);
      found.listed.push({
        adapter: model.id,
        id: node.id,
        label,
        type: node.type,
        status: node.state.result?.status,
      });
    }
  }
  const rank = ({ status }: { status?: Status }): number => Number(status !== "failed");
  found.listed.sort((a, b) => rank(a) - rank(b) || (a.label < b.label ? -1 : 1));
  return found;
}

const fails = ({ state }: TreeNode): boolean => state.result?.status === "failed";
