import { UserError } from "../../adapters/contract.ts";
import type { Measurement } from "../../coverage/intake.ts";
import type { Suite } from "../../discovery/suites.ts";
import { fewestPositions, outdatedIn } from "../../project/current.ts";
import type { Dependencies } from "../../project/dependencies.ts";
import type { InputContext } from "../../project/inputs.ts";
import { fileOf, testFilesOf } from "../../tree/navigate.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { History } from "../stored/history.ts";
import type { Priority } from "./priority.ts";
import { Repeats } from "./repeats.ts";
import type { Round } from "./round.ts";
import type { RunOptions } from "./options.ts";
import { Tally } from "./tally.ts";
import type { RunNotice } from "../types.ts";

export interface RoundSetup {
  number: number;
  targets: TreeNode[];
  repeats: Repeats;
  inputs: InputContext;
  lowPriority: boolean;
}

export interface RunServices {
  dependencies: Dependencies;
  history: History;
  priority: Priority;
  /** The positions with these ids, up to date with the disk. */
  resolve(ids: string[]): Promise<TreeNode[]>;
  createRound(setup: RoundSetup): Round;
  /** Runs a round to its end. */
  perform(round: Round): Promise<void>;
  /** A round has measured coverage. The run goes on once this settles. */
  measured(measurement: Measurement): Promise<void>;
  notify(notice: RunNotice): void;
  inform(message: string): void;
  warn(message: string): void;
}

/** What the user asked of one suite. It is one round, unless it repeats or has the likely tests go first. */
export class Run {
  round?: Round;
  stopped = false;
  private rounds = 0;
  private readonly tally = new Tally();

  constructor(
    readonly id: number,
    readonly suite: Suite,
    readonly options: RunOptions,
    private readonly services: RunServices,
  ) {}

  /** Runs all of the targets. */
  async perform(targets: TreeNode[]): Promise<void> {
    const { priority, inform, warn } = this.services;
    const repeats = new Repeats(this.options.given);
    await priority.first(this.suite.id, () => this.repeat(targets, repeats, false));
    if (repeats.isRepeated) (repeats.failed > 0 ? warn : inform)(repeats.describe(this.stopped));
  }

  /** Runs the likely tests, and then at low priority all others in `scope` that have no current result. */
  async performInStages(likely: TreeNode[], scope: string[]): Promise<void> {
    const { rest = true, strategy } = this.options.given;
    if (likely.length > 0) await this.perform(likely);
    if (this.stopped) return;
    const left = (await this.remaining(scope)).length;
    const verdict = this.tally.describe("likely") || (likely.length > 0 ? "No results" : "No likely tests");
    if (left === 0) return this.say(this.tally.describe() || "All results are current");
    // Nobody wants to step through a whole suite in the debugger.
    if (!rest || strategy === "dap") return this.say(`${verdict} · ${left} left stale`);
    this.say(`${verdict} · checking ${left} more`);
    if (likely.length > 0) this.services.notify({ type: "likely_ended", run: this.id });
    let ended = false;
    while (!ended && !this.stopped) ended = await this.performRest(scope);
    if (!this.stopped) this.say(this.tally.describe());
  }

  /** With `gently`, the runner gets the time to clean up, and what it reports meanwhile does not count. */
  stop(gently: boolean = false): void {
    this.stopped = true;
    this.round?.stop(gently);
    this.services.priority.wake();
  }

  /** False if it had to give way before its end. */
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
        const runnable = await this.services.resolve(targets.map(({ id }) => id));
        await this.repeat(runnable, new Repeats({}), true, () => interrupted);
      },
    );
    return !interrupted;
  }

  private async remaining(scope: string[]): Promise<TreeNode[]> {
    const tops = await this.services.resolve(scope);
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
        const inputs = await services.dependencies.begin(suite, files, options.envFiles.paths);
        let round: Round | undefined;
        try {
          if (this.stopped || isInterrupted()) return;
          round = services.createRound({ number: ++this.rounds, targets, repeats, inputs, lowPriority });
          this.round = round;
          round.begin();
          const { number, count, failed } = repeats;
          if (number === 1)
            services.notify({ type: "run_started", run: id, ids: targets.map((one) => one.id) });
          if (repeats.isRepeated) services.notify({ type: "round_started", run: id, number, count, failed });
          await services.perform(round);
        } finally {
          await services.dependencies.end(inputs, round?.inputs ?? []);
        }
        const again = repeats.close();
        await this.handOverCoverage(round);
        if (!again || this.stopped) return;
        targets = await services.resolve(targets.map((target) => target.id));
        // The cursor's row may now be another test's.
        if (file && file.hash !== hash && !this.stopped)
          throw new UserError(
            `${file.name} has changed, so round ${repeats.number} was the last; ${repeats.failed} failed.`,
          );
      }
    } finally {
      const results = repeats.take();
      this.tally.add(results.map(([node, own]) => [node, own.result]));
      services.history.record(suite, options.setting, results);
    }
  }

  private async handOverCoverage({ coverage, ranWhole, stopped, ledger }: Round): Promise<void> {
    if (!coverage) return;
    const { name, handle } = this.suite.owner;
    const measurement = coverage.take(this.id, ranWhole);
    if (measurement) await this.services.measured(measurement);
    else if (!stopped && !coverage.excused && ledger.hasResults()) {
      const advice =
        handle === undefined
          ? ":Neotest output may say why."
          : "Have its runner write LCOV or Cobertura, and use :Neotest coverage load.";
      this.services.warn(`The ${name} run gave no coverage. ${advice}`);
    }
  }

  private say(verdict: string): void {
    if (verdict) this.services[this.tally.failed ? "warn" : "inform"](verdict);
  }
}
