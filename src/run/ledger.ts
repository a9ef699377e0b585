import type { Outcome, Report } from "../adapters/contract.ts";
import { isWithin, realPath } from "../base/paths.ts";
import { draftId } from "../tree/ids.ts";
import { fileOf, filesOf, lineage, subtree } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import type { PositionTree } from "../tree/position-tree.ts";
import type { Draft, Position, Result } from "../tree/types.ts";
import { toResult } from "./results.ts";
import type { RunFiles } from "./run-files.ts";

/** The process whose output is being read. Adapters are called for one at a time. */
export interface Speaker {
  outputPath: string;
  targets: readonly TreeNode[];
  print(text: string): void;
  /** Tests that have started and have no result yet. */
  readonly unfinished: Set<TreeNode>;
  /** What it has said, whether or not a later run has overruled it. */
  readonly reported: Map<TreeNode, Result>;
}

/** One run's effect on a tree: what still runs, what was reported, and what was left out. */
export class Ledger implements Report {
  speaker?: Speaker;
  readonly reported = new Set<TreeNode>();
  private readonly pending = new Set<TreeNode>();
  private readonly seen = new Set<TreeNode>();
  private readonly hashes = new Map<string, string | undefined>();
  private readonly outlined = new Map<string, TreeNode>();
  private open = true;
  private anyFailed = false;

  /** `run` is 0 for a collection, which only adds children. */
  constructor(
    private readonly run: number,
    private readonly tree: PositionTree,
    private readonly targets: readonly TreeNode[],
    private readonly files: RunFiles,
    readonly warn: (message: string) => void,
  ) {
    for (const file of targets.flatMap((target) => filesOf(target))) this.hashes.set(file.path, file.hash);
  }

  get root(): Position {
    return this.tree.root;
  }

  /** Marks the targets as running, and clears the results that this run is to replace. */
  begin(): void {
    for (const target of this.targets) {
      for (const node of subtree(target)) {
        this.tree.setOwn(node, undefined);
        if (!node.learned) this.outlined.set(node.id, node);
        if (node.children.length === 0) this.hold(node);
      }
      // An import or build error above the target is about to be confirmed or disproved.
      for (const node of lineage(target)) if (node.own?.result.errored) this.tree.setOwn(node, undefined);
      this.hold(target);
    }
  }

  position(id: string): Position | undefined {
    return this.tree.get(id);
  }

  file(file: string): Position | undefined {
    const real = this.tree.get(file) ? file : realPath(file);
    const known = this.tree.get(real);
    if (known && known.type !== "file") return undefined;
    // A collection's answer is late if the file has been parsed again since.
    if (this.run === 0) return known && this.hashes.has(real) && !this.edited(known) ? known : undefined;
    // A file that was there at the start and is gone now has been deleted, and must not come back.
    if (known || this.hashes.has(real) || !isWithin(real, this.tree.root.id) || !this.open) return known;
    return this.tree.ensureFile(real);
  }

  child(parent: Position, draft: Omit<Draft, "range" | "children">): Position {
    const above = parent as TreeNode;
    const id = draftId(above.id, draft);
    // A test that was edited away during the run must not come back as a learned one.
    const removed = this.tree.get(id) ? undefined : this.outlined.get(id);
    if (removed) return removed;
    const count = above.children.length;
    const node = this.tree.learn(above, draft);
    this.see(node);
    if (above.children.length > count && this.run > 0) {
      this.hold(node);
      // From now on its children say whether it runs.
      if (!this.targets.includes(above) && !this.speaker?.unfinished.has(above)) this.release(above);
    }
    return node;
  }

  started(position: Position): void {
    const node = position as TreeNode;
    this.speaker?.unfinished.add(node);
    this.see(node);
    this.hold(node);
  }

  result(position: Position, outcome: Outcome): void {
    const node = position as TreeNode;
    const { speaker } = this;
    if (this.run === 0 || !this.open) return;
    speaker?.unfinished.delete(node);
    this.reported.add(node);
    this.see(node);
    this.release(node);
    const result = toResult(node, outcome);
    speaker?.reported.set(node, result);
    this.anyFailed ||= result.status === "failed";
    // Where runs overlap, the one that began later has the last word.
    if (node.own && node.own.run > this.run) return;
    result.output = this.outputFor(node, outcome, result.short);
    if (this.edited(node)) result.stale = true;
    this.tree.setOwn(node, { result, run: this.run, processOutput: speaker?.outputPath });
  }

  print(text: string): void {
    this.speaker?.print(text);
  }

  /** A process got to its end: what it did not report under its targets is not going to run. */
  complete(targets: readonly TreeNode[], dropUnreported: boolean): void {
    for (const target of targets) {
      for (const node of subtree(target)) {
        if (!this.tree.holds(node) || node.own || this.edited(node)) continue;
        // After a failure the runner may have stopped early, so silence about a whole parent proves nothing.
        const parentRan = (node.parent && this.seen.has(node.parent)) || (!this.anyFailed && this.run > 0);
        const gone = node.learned && node !== target && !this.seen.has(node) && parentRan;
        if (gone && dropUnreported && this.seen.size > 0) this.tree.remove(node);
        else if (this.run > 0) this.tree.omit(node);
      }
    }
  }

  /** Nothing is running any more on this run's account. */
  end(): void {
    this.open = false;
    for (const node of this.pending) this.release(node);
    this.speaker = undefined;
    this.outlined.clear();
    this.seen.clear();
    this.hashes.clear();
  }

  /** Whether any of this run's results is still shown. */
  hasResults(): boolean {
    for (const node of this.reported) {
      if (this.tree.holds(node) && node.own?.run === this.run) return true;
      this.reported.delete(node);
    }
    return false;
  }

  private outputFor(node: TreeNode, outcome: Outcome, short: string | undefined): string | undefined {
    if (outcome.outputPath) return outcome.outputPath;
    const { speaker, files } = this;
    const alone = speaker?.targets.length === 1 && speaker.targets[0] === node;
    if (speaker && (alone || outcome.output === undefined)) return speaker.outputPath;
    const text = outcome.output || short;
    return text ? files.write(text) : files.silentOutput(outcome.status);
  }

  private edited(node: TreeNode): boolean {
    return this.hashes.has(node.path) && this.hashes.get(node.path) !== fileOf(node)?.hash;
  }

  private see(from: TreeNode): void {
    for (let node: TreeNode | undefined = from; node && !this.seen.has(node); node = node.parent) {
      this.seen.add(node);
    }
  }

  private hold(node: TreeNode): void {
    if (this.pending.has(node) || this.run === 0 || !this.open) return;
    this.pending.add(node);
    this.tree.addPending(node, 1);
  }

  private release(node: TreeNode): void {
    if (this.pending.delete(node)) this.tree.addPending(node, -1);
  }
}
