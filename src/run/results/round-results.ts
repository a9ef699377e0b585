import path from "node:path";
import type { Outcome, Report } from "../../adapters/contract.ts";
import type { InputReport } from "../../adapters/inputs.ts";
import { isWithin, realPath } from "../../base/paths.ts";
import type { ProcessInputs } from "../../project/inputs.ts";
import { draftId, ELSEWHERE } from "../../tree/ids.ts";
import { fileOf, filesOf, lineage, subtree } from "../../tree/navigate.ts";
import { type OwnResult, TreeNode } from "../../tree/node.ts";
import type { PositionTree } from "../../tree/position-tree.ts";
import type { Draft, Position, Result, RunnerCounts, TestError } from "../../tree/types.ts";
import { toResult, worseOf } from "./outcome.ts";
import type { OutputFiles } from "./output-files.ts";
import type { Testimony } from "./process-results.ts";

export interface LedgerServices {
  files: OutputFiles;
  /** The round's number within its run. */
  round?: number;
  /** A repeat leaves the results of the rounds before it in place. */
  isRepeat?: boolean;
  /** The inputs of a result that no process gave. */
  inputs?: ProcessInputs;
  /** What a remote process reports of its files may be of copies. */
  isRemote?: boolean;
  /** Is told of each result, and gives what the position is to show. */
  keep?(node: TreeNode, own: OwnResult): OwnResult;
  warn(message: string): void;
  warnOnce(message: string): void;
}

/** One run's effect on a tree: what still runs, what was reported, and what was left out. */
export class Ledger implements Report {
  /** The process whose output is being read. Adapters are called for one at a time. */
  speaker?: Testimony;
  private readonly reported = new Set<TreeNode>();
  /** Each position's latest result, which a retry may replace, who gave it, and the worst of those before it. */
  private readonly tries = new Map<TreeNode, { earlier?: Result; last: Result; by?: Testimony }>();
  private readonly pending = new Set<TreeNode>();
  private readonly seen = new Set<TreeNode>();
  private readonly hashes = new Map<string, string | undefined>();
  private readonly outlined = new Map<string, TreeNode>();
  private readonly replaced = new Set<TreeNode>();
  private open = true;
  private anyFailed = false;

  /** `run` is 0 for a collection, which only adds children. */
  constructor(
    private readonly run: number,
    private readonly tree: PositionTree,
    private readonly targets: readonly TreeNode[],
    private readonly services: LedgerServices,
  ) {
    for (const file of targets.flatMap((target) => filesOf(target))) this.hashes.set(file.path, file.hash);
  }

  get root(): Position {
    return this.tree.root;
  }

  /** Marks the targets as running. If they run `whole`, sets aside the results that this run is to replace. */
  begin(whole: boolean): void {
    const first = !this.services.isRepeat;
    for (const target of this.targets) {
      for (const node of subtree(target)) {
        if (!node.learned) this.outlined.set(node.id, node);
        if (whole && first) this.setAside(node);
        if (whole && node.children.length === 0) this.hold(node);
      }
      // An import or build error above the target is about to be confirmed or disproved.
      for (const node of lineage(target)) if (first && node.own?.result.errored) this.setAside(node);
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
    return Object.assign(this.tree.ensureFile(real), { vouched: true });
  }

  place({ under, file, names, data }: Parameters<Report["place"]>[0]): Position {
    const known = under ?? (file === undefined ? undefined : this.file(file));
    let position = known ?? (file === undefined ? undefined : this.deleted(file)) ?? this.top();
    // Tests live in files, also in the editor's mirror.
    if (position.type === "dir" && names.length > 0) {
      position = this.file(path.join(position.path, ELSEWHERE)) ?? detachedFile(position.path);
    }
    const levels =
      known || file === undefined || names.length === 0 ? names : [path.basename(file), ...names];
    for (const [index, name] of levels.entries()) {
      const last = index === levels.length - 1;
      position = this.child(position, last ? { type: "test", name, data } : { type: "namespace", name });
    }
    return position;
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

  interrupted(position: Position): void {
    this.speaker?.unfinished.delete(position as TreeNode);
  }

  result(position: Position, outcome: Outcome): void {
    const node = position as TreeNode;
    const { speaker } = this;
    if (this.run === 0 || !this.open) return;
    this.reported.add(node);
    this.see(node);
    this.release(node);
    const before = this.tries.get(node);
    const replaced = outcome.retry || outcome.amends ? before?.last : undefined;
    const earlier = before && (replaced ? before.earlier : shownFor(before));
    const flaky = outcome.flaky || (outcome.retry && replaced?.status === "failed") || replaced?.flaky;
    const last = toResult(node, { ...outcome, flaky });
    // Where runs overlap, the one that began later has the last word.
    const overruled = node.own && node.own.run > this.run;
    if (!overruled) last.output = this.outputFor(node, outcome, last.short);
    this.tries.set(node, { earlier, last, by: speaker });
    const result = shownFor({ earlier, last });
    speaker?.record(node, result, last, before?.by === speaker ? replaced : undefined);
    this.anyFailed ||= result.status === "failed";
    // Only the process's output holds both failures.
    if (earlier?.status === "failed" && last.status === "failed") result.output = speaker?.outputPath;
    const { round, inputs } = { ...this.services, ...(speaker && { inputs: speaker.inputs }) };
    const own = { result, run: this.run, round, inputs, processOutput: speaker?.outputPath };
    const shown = this.services.keep?.(node, own) ?? own;
    shown.result.stale = shown.inputs?.isStale(node.path) || undefined;
    if (!overruled) this.tree.setOwn(node, shown);
  }

  fault(error: TestError, position?: Position): void {
    const targets = this.speaker?.targets.length ? this.speaker.targets : this.targets;
    // A fault of the runner is not the fault of one test, so it goes on the file.
    for (const node of position ? [position] : new Set(targets.map((target) => fileOf(target) ?? target))) {
      this.result(node, { status: "failed", errored: true, errors: [error] });
    }
  }

  finished(counts?: RunnerCounts, exhaustive?: boolean): void {
    if (this.speaker) this.speaker.finished = { at: Date.now(), counts, exhaustive };
  }

  missedThreshold(message: string): void {
    if (!this.speaker) return;
    this.speaker.missedThreshold = [this.speaker.missedThreshold, message].filter(Boolean).join("\n");
  }

  inputs(report: InputReport): void {
    const { speaker, services } = this;
    speaker?.inputs?.add(services.isRemote ? { written: report.written } : report, speaker.unfinished);
  }

  warn(message: string): void {
    this.services.warn(message);
  }

  warnOnce(message: string): void {
    this.services.warnOnce(message);
  }

  /** Whether a listed test below these has yet to report. */
  awaits(targets: readonly TreeNode[]): boolean {
    return targets.some((target) =>
      subtree(target).some((node) => node.children.length === 0 && this.pending.has(node)),
    );
  }

  print(text: string): void {
    this.speaker?.print(text);
  }

  /**
   * A process got to its end. If it was `exhaustive`, the runner's config leaves out what it did not report under
   * its targets. Otherwise a failure or the run's own filter may have kept it from those tests.
   */
  complete(targets: readonly TreeNode[], dropUnreported: boolean, exhaustive: boolean): void {
    for (const target of targets) {
      let isKnown = dropUnreported && this.run > 0;
      for (const node of subtree(target)) {
        if (!this.tree.holds(node) || node.own || this.edited(node)) continue;
        // After a failure the runner may have stopped early, so silence about a whole parent proves nothing.
        const parentRan = (node.parent && this.seen.has(node.parent)) || (!this.anyFailed && this.run > 0);
        const gone = node.learned && node !== target && !this.seen.has(node) && parentRan;
        if (gone && dropUnreported && this.seen.size > 0) this.tree.remove(node);
        else if (this.isBlocked(node)) continue;
        else if (exhaustive && (node.children.length === 0 || !this.seen.has(node))) this.tree.omit(node);
        else if (node.children.length === 0 && !node.omitted) isKnown = false;
      }
      target.ranWhole ||= isKnown;
    }
  }

  /** Takes no more results. */
  close(): void {
    this.open = false;
  }

  /** Nothing is running any more on this run's account. */
  end(): void {
    this.close();
    for (const node of this.pending) this.release(node);
    for (const node of this.replaced) this.bringBack(node);
    this.speaker = undefined;
    for (const set of [this.tries, this.outlined, this.seen, this.hashes, this.replaced]) set.clear();
  }

  /** Whether any of this run's results is still shown. */
  hasResults(): boolean {
    for (const node of this.reported) {
      const { run, round } = node.own ?? node.previous ?? {};
      if (this.tree.holds(node) && run === this.run && round === this.services.round) return true;
      this.reported.delete(node);
    }
    return false;
  }

  /** The lowest file, group or folder that holds all that the speaking process was asked to run. */
  private top(): TreeNode {
    const [first = this.tree.root, ...others] = this.speaker?.targets ?? this.targets;
    const lines = others.map((other) => new Set(lineage(other)));
    const holdsAll = (node: TreeNode): boolean =>
      this.tree.holds(node) && lines.every((line) => line.has(node));
    return lineage(first).find(holdsAll) ?? this.tree.root;
  }

  /** The tests of a file that was deleted during the run are dropped with it. */
  private deleted(file: string): TreeNode | undefined {
    return this.hashes.has(realPath(file)) ? detachedFile(file) : undefined;
  }

  private outputFor(node: TreeNode, outcome: Outcome, short: string | undefined): string | undefined {
    if (outcome.outputPath) return outcome.outputPath;
    const { speaker } = this;
    const { files } = this.services;
    const alone = speaker?.targets.length === 1 && speaker.targets[0] === node;
    if (speaker && (alone || outcome.output === undefined)) return speaker.outputPath;
    const text = outcome.output || short;
    return text ? files.write(text) : files.silentOutput(outcome.status);
  }

  /** Whether a failed import or hook above it may be why it did not run. */
  private isBlocked(node: TreeNode): boolean {
    return lineage(node).some((above) => above.type !== "dir" && above.own?.result.status === "failed");
  }

  private setAside(node: TreeNode): void {
    this.tree.setAside(node);
    if (node.previous) this.replaced.add(node);
  }

  /** A test that the run never reached keeps its result, as stale. A group loses its own once a test in it has run. */
  private bringBack(node: TreeNode): void {
    const { previous } = node;
    if (!previous || node.own || node.pending > 0) return;
    const isDisproved = subtree(node).some((below) => this.reported.has(below));
    const kept = { ...previous, inputs: undefined, result: { ...previous.result, stale: true } };
    this.tree.setOwn(node, isDisproved ? undefined : kept);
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

const shownFor = ({ earlier, last }: { earlier?: Result; last: Result }): Result =>
  earlier ? worseOf(earlier, last) : last;

const detachedFile = (file: string): TreeNode => new TreeNode(file, "file", path.basename(file), file);
