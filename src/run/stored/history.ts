import { digest } from "../../base/atomic-file.ts";
import { namesOf } from "../../discovery/finder.ts";
import type { Suite } from "../../discovery/suites.ts";
import type { ProjectIndex } from "../../project/index.ts";
import { ProcessInputs } from "../../project/inputs.ts";
import { subtree } from "../../tree/navigate.ts";
import type { OwnResult, PastOutcome, TreeNode } from "../../tree/node.ts";
import type { Status } from "../../tree/types.ts";

export const MAX_OUTCOMES = 10;
const MAX_SHOWN_TESTS = 200;

export interface HistoryServices {
  index: ProjectIndex;
  /** The stored copy of the test is out of date. */
  changed(suite: Suite, node: TreeNode): void;
}

export interface TestHistory {
  id: string;
  name: string;
  flaky?: boolean;
  /** Oldest first. */
  outcomes: { status: Status; duration_ms?: number }[];
}

type Entry = { node: TreeNode; own: OwnResult; outcome: PastOutcome; setting: string };

/** Keeps each test's last outcomes, and marks a test as flaky if they differ although its inputs did not. */
export class History {
  private readonly latest = new WeakMap<TreeNode, Entry>();
  private turn: Promise<void> = Promise.resolve();

  constructor(private readonly services: HistoryServices) {}

  /**
   * Records a run's results at once. Flaky marks may come after the run's end, since they wait for the index's first
   * walk.
   */
  record(suite: Suite, setting: string, results: [TreeNode, OwnResult][]): void {
    const entries: Entry[] = [];
    for (const [node, own] of results) {
      if (node.type !== "test" || !suite.tree.holds(node)) continue;
      const { status, duration_ms: ms } = own.result;
      const outcome: PastOutcome = [status, ms === undefined ? null : Math.round(ms * 10) / 10, "", 0];
      node.history = [...(node.history ?? []), outcome].slice(-MAX_OUTCOMES);
      this.services.changed(suite, node);
      entries.push({ node, own, outcome, setting });
    }
    this.turn = this.turn.then(() => this.services.index.walked()).then(() => this.compare(suite, entries));
  }

  /** The tests at and below a position that have a history, flaky ones first. */
  async below(top: TreeNode): Promise<{ tests: TestHistory[]; total: number }> {
    await this.turn;
    const flaky = (node: TreeNode): boolean | undefined => node.own?.result.flaky;
    const all = subtree(top).filter(({ history }) => history);
    const shown = [...all.filter(flaky), ...all.filter((node) => !flaky(node))].slice(0, MAX_SHOWN_TESTS);
    const tests = shown.map((node) => ({
      id: node.id,
      name: namesOf(node),
      flaky: flaky(node),
      outcomes: (node.history ?? []).map(([status, ms]) => ({ status, duration_ms: ms ?? undefined })),
    }));
    return { tests, total: all.length };
  }

  private compare(suite: Suite, entries: Entry[]): void {
    const fingerprints = new Map<ProcessInputs, Map<string, string>>();
    const fingerprintOf = (inputs: ProcessInputs, { node, setting }: Entry): string => {
      const byFile = fingerprints.get(inputs) ?? new Map<string, string>();
      if (!byFile.has(node.path)) {
        const found = inputs.fingerprint(node.path);
        fingerprints.set(inputs, byFile.set(node.path, found ? digest(setting + found).slice(0, 8) : ""));
      }
      return byFile.get(node.path) as string;
    };
    for (const entry of entries) {
      const { node, own, outcome } = entry;
      const { inputs, result } = own;
      const isCurrent = inputs instanceof ProcessInputs && !inputs.isStale(node.path);
      const same = isCurrent && (this.sameAsBefore(inputs, entry) || fingerprintOf(inputs, entry));
      outcome[2] = same || "";
      // Rounds that disagree prove nothing if the code changed between them.
      outcome[3] = result.flaky && (isCurrent || !result.rounds?.failed) ? 1 : 0;
      this.latest.set(node, entry);
      this.services.changed(suite, node);
      const alike = same ? (node.history ?? []).filter((other) => other[2] === same) : [outcome];
      const flaky = disagree(alike) || undefined;
      if (node.own?.run === own.run && node.own.result.flaky !== flaky)
        suite.tree.setOwn(node, { ...node.own, result: { ...node.own.result, flaky } });
    }
  }

  /** The last outcome's fingerprint, if only files that neither run may depend on have changed since. */
  private sameAsBefore(inputs: ProcessInputs, { node, setting }: Entry): string | undefined {
    const before = this.latest.get(node);
    const earlier = before?.own.inputs;
    if (before?.setting !== setting || !(earlier instanceof ProcessInputs)) return undefined;
    const differs = earlier
      .changes()
      .some((change) => earlier.isAffectedBy(change, node.path) || inputs.isAffectedBy(change, node.path));
    return differs ? undefined : before.outcome[2];
  }
}

function disagree(outcomes: PastOutcome[]): boolean {
  const has = (wanted: Status): boolean => outcomes.some(([status]) => status === wanted);
  return (has("passed") && has("failed")) || outcomes.some(([, , , flaky]) => flaky === 1);
}
