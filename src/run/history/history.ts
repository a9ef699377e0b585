import { messageOf } from "../../base/text.ts";
import { namesOf } from "../../discovery/finder.ts";
import type { Suite } from "../../discovery/suites.ts";
import type { Workspace } from "../../discovery/workspace.ts";
import { subtree } from "../../tree/navigate.ts";
import type { PastOutcome, TreeNode } from "../../tree/node.ts";
import type { Result, Status } from "../../tree/types.ts";
import { Circumstances, type Occasion } from "./circumstances.ts";

export const MAX_OUTCOMES = 10;
const MAX_SHOWN_TESTS = 200;

export interface HistoryServices {
  workspace: Workspace;
  /** What is stored of the test is out of date. */
  changed(suite: Suite, node: TreeNode): void;
  log(message: string): void;
}

export interface TestHistory {
  id: string;
  name: string;
  flaky?: boolean;
  /** Oldest first. */
  outcomes: { status: Status; duration_ms?: number }[];
}

type Entry = { node: TreeNode; result: Result; outcome: PastOutcome };

/** Keeps each test's last outcomes, and marks those that disagree where nothing has changed. */
export class History {
  private readonly circumstances: Circumstances;
  private turn: Promise<void> = Promise.resolve();

  constructor(private readonly services: HistoryServices) {
    this.circumstances = new Circumstances(services.workspace);
  }

  /** Notes a request's results at once. Files are read afterwards, so marks may follow the run's end. */
  record(occasion: Occasion, run: number, results: [TreeNode, Result][]): void {
    const entries: Entry[] = [];
    for (const [node, result] of results) {
      if (node.type !== "test" || !occasion.suite.tree.holds(node)) continue;
      const { status, duration_ms: ms } = result;
      const outcome: PastOutcome = [status, ms === undefined ? null : Math.round(ms * 10) / 10, "", 0];
      node.history = [...(node.history ?? []), outcome].slice(-MAX_OUTCOMES);
      this.services.changed(occasion.suite, node);
      entries.push({ node, result, outcome });
    }
    if (entries.length === 0) return;
    this.turn = this.turn
      .then(() => this.compare(occasion, run, entries))
      .catch((error) => this.services.log(`Run ${run} was not compared with others: ${messageOf(error)}`));
  }

  /** The editor wrote this file, so no test did. */
  saved(file: string): void {
    this.circumstances.saved.add(file);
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

  private async compare(occasion: Occasion, run: number, entries: Entry[]): Promise<void> {
    const { suite } = occasion;
    const digests = await this.circumstances.of(occasion, new Set(entries.map(({ node }) => node.path)));
    for (const { node, result, outcome } of entries) {
      const digest = digests.get(node.path) ?? "";
      // Rounds that disagree prove nothing if the code changed between them.
      const excused = digest === "" && !!result.rounds?.failed;
      outcome[2] = digest;
      outcome[3] = result.flaky && !excused ? 1 : 0;
      this.services.changed(suite, node);
      const alike = digest === "" ? [outcome] : (node.history ?? []).filter((other) => other[2] === digest);
      const flaky = disagree(alike) || undefined;
      const { own } = node;
      if (own?.run === run && own.result.flaky !== flaky)
        suite.tree.setOwn(node, { ...own, result: { ...own.result, flaky } });
    }
  }
}

function disagree(outcomes: PastOutcome[]): boolean {
  const has = (wanted: Status): boolean => outcomes.some(([status]) => status === wanted);
  return (has("passed") && has("failed")) || outcomes.some(([, , , flaky]) => flaky === 1);
}
