import { LineDiff } from "../base/line-diff.ts";
import { isWithin } from "../base/paths.ts";
import { readText } from "../base/project-files.ts";
import { statOf } from "../discovery/stamp.ts";
import { lineage, subtree } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import type { PositionTree } from "../tree/position-tree.ts";
import type { Measurement } from "./collector.ts";
import { LineSet } from "./line-set.ts";
import { type CoverageModel, entryKey, type MeasuredFile, type Owner, type TestCoverage } from "./model.ts";

const MAX_SOURCE_BYTES = 8 * 2 ** 20;

/** Replaces the entries of the tests that a run measured, and leaves the other tests' entries. */
export function merge(model: CoverageModel, tree: PositionTree, measurement: Measurement): void {
  const { entries, ranWhole } = measurement;
  const targets = new Set(ranWhole);
  const ran = ({ id, path }: Owner): boolean => {
    const node = tree.get(id) ?? tree.get(path);
    return node
      ? lineage(node).some((above) => targets.has(above))
      : ranWhole.some((top) => isWithin(path, top.id));
  };
  for (const entry of model.entries.values()) if (entry.owners.every(ran)) model.drop(entry);

  const unsure = takeFiles(model, measurement);
  for (const entry of entries) {
    // A group's entry also holds what its other tests ran, unless they all ran now.
    const single = !entry.outside && entry.owners.every(({ id }) => isLeafTest(tree.get(id)));
    const old = single ? undefined : model.entries.get(entryKey(entry));
    for (const path of unsure) if (entry.lineSets.delete(path)) entry.outdated = true;
    for (const [path, lineSet] of old?.lineSets ?? []) {
      entry.lineSets.set(path, lineSet.with(entry.lineSets.get(path) ?? LineSet.NONE, "max"));
    }
    entry.outdated ||= old?.outdated ?? false;
    // A test that ran no measured line may have run it all in another process.
    if (entry.outdated || [...entry.lineSets.keys()].some((path) => model.files.has(path))) model.put(entry);
    else if (single) dropEntryOf(model, entry);
  }
  noteIdleTests(model, tree, measurement);
}

const isLeafTest = (node?: TreeNode): boolean => node?.type === "test" && node.children.length === 0;

function dropEntryOf(model: CoverageModel, entry: TestCoverage): void {
  const old = model.entries.get(entryKey(entry));
  if (old) model.drop(old);
}

/** Brings the measured files up to their present text. Gives those that changed while the tests ran. */
function takeFiles(model: CoverageModel, { measurable, began, inexact }: Measurement): string[] {
  const unsure: string[] = [];
  // With no entry left, this run stands for the whole suite, and so decides which files are measured.
  const afresh = model.entries.size === 0;
  for (const path of model.files.keys()) if (afresh || !statOf(path)) model.dropFile(path);
  for (const [path, lines] of measurable) {
    const stats = statOf(path);
    const text = stats?.isFile() && stats.size <= MAX_SOURCE_BYTES ? readText(path) : undefined;
    const edited = stats !== undefined && stats.mtimeMs > began && stats.mtimeMs < Date.now() + 2000;
    if (edited) unsure.push(path);
    else if (text !== undefined)
      retext(model, path, { text, measurable: lines, inexact: inexact || undefined });
  }
  return unsure;
}

/** Gives a file its new text, and moves the lines that other tests ran in the old text to their new rows. */
function retext(model: CoverageModel, path: string, file: Omit<MeasuredFile, "entries">): void {
  const { text } = file;
  const old = model.files.get(path);
  const diff = new LineDiff(old?.text ?? text, text);
  const entries = old?.entries ?? new Set<TestCoverage>();
  model.files.set(path, { ...file, entries });
  if (diff.same) return;
  const moved = new Map<LineSet, LineSet>();
  for (const { lineSets } of entries) {
    const before = lineSets.get(path) as LineSet;
    if (!moved.has(before)) moved.set(before, before.moved(diff));
    lineSets.set(path, moved.get(before) as LineSet);
  }
}

/** A test that was skipped, or that the runner does not collect, is known to run nothing. */
function noteIdleTests(model: CoverageModel, tree: PositionTree, { ranWhole, run }: Measurement): void {
  const tests = ranWhole.flatMap(({ id }) => subtree(tree.get(id) ?? tree.root)).filter(isLeafTest);
  // After a failure the runner may have stopped early.
  const anyFailed = tests.some(({ own }) => own?.result.status === "failed");
  for (const { id, path, own, omitted } of tests) {
    const idle = own ? own.run === run && own.result.status === "skipped" : omitted && !anyFailed;
    const entry = { owners: [{ id, path }], outside: false, outdated: false, lineSets: new Map() };
    if (idle && !model.entries.has(entryKey(entry))) model.put(entry);
  }
}
