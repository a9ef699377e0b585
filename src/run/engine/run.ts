import { UserError } from "../../adapters/contract.ts";
import type { Suite } from "../../discovery/suites.ts";
import type { Workspace } from "../../discovery/workspace.ts";
import { fewestPositions, outdatedIn } from "../../project/current.ts";
import type { Dependencies } from "../../project/dependencies.ts";
import type { InputContext } from "../../project/inputs.ts";
import { fileOf, testFilesOf } from "../../tree/navigate.ts";
import type { OwnResult, TreeNode } from "../../tree/node.ts";
import type { RunNotice } from "../types.ts";
import type { RunOptions } from "./options.ts";
import type { Priority } from "./priority.ts";
import { Repeats } from "./repeats.ts";
import type { Round } from "./round.ts";
import { RunSummary } from "./run-summary.ts";
import { namedTargets } from "./targets.ts";

export interface RoundSetup {
  number: number;
  targets: TreeNode[];
  repeats: Repeats;
  inputs: InputContext;
  lowPriority: boolean;
}

export interface RunListener {
  /** The run waits for the returned promise before it continues. */
  roundEnded?(round: Round): void | Promise<void>;
  /** The run's results for these positions are final, after any repeats. */
  resultsFinal?(run: Run, results: [TreeNode, OwnResult][]): void;
}

export interface RunServices {
  workspace: Workspace;
  dependencies: Dependencies;
  priority: Priority;
  listeners: RunListener[];
  createRound(setup: RoundSetup): Round;
  notify(notice: RunNotice): void;
}

/** Background discovery pauses for this long when a run starts, which covers most single tests. */
const HEAD_START_MS = 1000;

/** One request of the user to one suite. A run has one round, unless it repeats or runs the likely tests first. */
export class Run {
  round?: Round;
  stopped = false;
  readonly summary: RunSummary;
  private rounds = 0;
  private readonly warnings = new Set<string>();

  constructor(
    readonly id: number,
    readonly suite: Suite,
    readonly options: RunOptions,
    private readonly services: RunServices,
  ) {
    this.summary = new RunSummary(suite.owner.name);
  }

  /** Runs all of the targets. */
  async perform(targets: TreeNode[]): Promise<void> {
    const repeats = new Repeats(this.options.given);
    await this.services.priority.first(this.suite.id, () => this.repeat(targets, repeats, false));
    if (repeats.isRepeated)
      this.summary.rounds = { text: repeats.describe(this.stopped), failed: repeats.failed > 0 };
  }

  /** Runs the likely tests, and then at low priority all others in `scope` that have no current result. */
  async performInStages(likely: TreeNode[], scope: string[]): Promise<void> {
    const { rest = true, strategy } = this.options.given;
    if (likely.length > 0) await this.perform(likely);
    if (this.stopped) return;
    const left = (await this.remaining(scope)).length;
    const { summary } = this;
    // Nobody wants to step through a whole suite in the debugger.
    if (left === 0 || !rest || strategy === "dap") {
      summary.left = left;
      return;
    }
    const verdict =
      summary.rounds?.text ||
      summary.describe("likely") ||
      (likely.length > 0 ? "No results" : "No likely tests");
    const text = `${verdict} · checking ${left} more`;
    this.services.notify({ type: "message", level: summary.failed ? "warn" : "info", text });
    summary.rounds = undefined;
    if (likely.length > 0) this.services.notify({ type: "likely_ended", run: this.id });
    let ended = false;
    while (!ended && !this.stopped) ended = await this.performRest(scope);
  }

  /** With `gently`, the runner gets the time to clean up, and what it reports meanwhile does not count. */
  stop(gently: boolean = false): void {
    this.stopped = this.summary.stopped = true;
    this.round?.stop(gently);
    this.services.priority.wake();
  }

  /** Shows each warning once, since a later round would only repeat it. */
  readonly warn = (message: string): void => {
    const { given: secret, conceal } = this.options.envFiles;
    if (!this.warnings.has(message))
      this.services.notify({ type: "message", level: "warn", text: conceal(message), secret });
    this.warnings.add(message);
    this.summary.warned = true;
  };

  /** Returns false if other work interrupted the round. */
  private async performRest(scope: string[]): Promise<boolean> {
    let interrupted = false;
    const interrupt = (): void => {
      interrupted = true;
      this.round?.stop(true);
    };
    await this.services.priority.last(
      this.suite.id,
      { interrupt, isWanted: () => !this.stopped },
      async () => {
        const outdated = await this.remaining(scope);
        const tops = scope.flatMap((id) => this.suite.tree.get(id) ?? []);
        const targets = tops.flatMap((top) => fewestPositions(top, outdated, "safe"));
        if (targets.length === 0) return;
        const runnable = await this.resolve(targets.map(({ id }) => id));
        await this.repeat(runnable, new Repeats({}), true, () => interrupted);
      },
    );
    return !interrupted;
  }

  private async remaining(scope: string[]): Promise<TreeNode[]> {
    const tops = await this.resolve(scope);
    await this.services.dependencies.settle();
    return tops.flatMap((top) => outdatedIn(top));
  }

  private async repeat(
    first: TreeNode[],
    repeats: Repeats,
    lowPriority: boolean,
    isInterrupted: () => boolean = () => false,
  ): Promise<void> {
    const { id, suite, options, services } = this;
    const file = options.given.cursor_row === undefined ? undefined : fileOf(first[0] as TreeNode);
    const hash = file?.hash;
    try {
      for (let targets = first; ; repeats.number++) {
        const files = targets.flatMap((target) => testFilesOf(target));
        const inputs = await services.dependencies.begin(
          suite,
          files,
          options.envFiles.paths,
          options.given.unsaved,
        );
        let round: Round | undefined;
        try {
          if (this.stopped || isInterrupted()) return;
          round = services.createRound({ number: ++this.rounds, targets, repeats, inputs, lowPriority });
          this.round = round;
          const { number, count, failed } = repeats;
          if (number === 1)
            services.notify({ type: "run_started", run: id, ids: targets.map((one) => one.id) });
          if (repeats.isRepeated) services.notify({ type: "round_started", run: id, number, count, failed });
          const release = services.workspace.gate.hold(this.rounds === 1 ? HEAD_START_MS : 0);
          await round.perform().finally(release);
        } finally {
          await services.dependencies.end(inputs, round?.inputs ?? []);
        }
        const again = repeats.close();
        for (const listener of services.listeners) await listener.roundEnded?.(round);
        if (!again || this.stopped) return;
        targets = await this.resolve(targets.map((target) => target.id));
        // The cursor's row may now be another test's.
        if (file && file.hash !== hash && !this.stopped)
          throw new UserError(
            `${file.name} has changed, so round ${repeats.number} was the last; ${repeats.failed} failed.`,
          );
      }
    } finally {
      const results = repeats.take();
      this.summary.add(results.map(([node, own]) => [node, own.result]));
      for (const listener of services.listeners) listener.resultsFinal?.(this, results);
    }
  }

  private resolve(ids: string[]): Promise<TreeNode[]> {
    return namedTargets(this.services.workspace, this.suite.id, ids, this.warn);
  }
}
