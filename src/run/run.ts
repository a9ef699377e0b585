import { availableParallelism } from "node:os";
import path from "node:path";
import { type RunRequest, type RunSpec, UserError } from "../adapters/contract.ts";
import { messageOf, stringMap } from "../base/text.ts";
import type { Suite } from "../discovery/suites.ts";
import type { TreeNode } from "../tree/node.ts";
import { commandOf, Execution } from "./execution.ts";
import { Ledger } from "./ledger.ts";
import type { RunFiles } from "./run-files.ts";
import type { Launcher, RunArgs, RunNotice, RunningProcess, Site } from "./types.ts";
import { judge } from "./verdict.ts";

export interface RunServices {
  site: Site;
  files: RunFiles;
  /** Whether processes may overlap, where the run's arguments do not say. */
  concurrent: boolean;
  launcher(spec: RunSpec, process: number, targets: readonly TreeNode[]): Launcher;
  notify(notice: RunNotice): void;
  warn(message: string): void;
}

let lastProcess = 0;

/** One request to one adapter: its plan, its processes, and their results. */
export class Run {
  readonly ledger: Ledger;
  readonly processes = new Map<number, RunningProcess>();
  private stopped = false;
  private interrupt: () => void = () => {};
  /** Exits are read in turn, since an adapter may await while the ledger is listening to its process. */
  private lastExit: Promise<unknown> = Promise.resolve();

  /** `id` is 0 for a collection or an explanation, which record no results. */
  constructor(
    readonly id: number,
    readonly suite: Suite,
    private readonly targets: readonly TreeNode[],
    private readonly args: RunArgs,
    readonly services: RunServices,
  ) {
    this.ledger = new Ledger(id, suite.tree, targets, services.files, services.warn);
  }

  request(purpose: RunRequest["purpose"]): RunRequest {
    const { args, suite } = this;
    return {
      id: this.id,
      root: suite.root,
      targets: this.targets,
      extraArgs: Object.values(args.extra_args ?? []).map(String),
      env: stringMap(args.env),
      cwd: args.cwd ? path.resolve(suite.root, args.cwd) : undefined,
      purpose,
      machine: this.services.site,
      report: this.ledger,
    };
  }

  /** Never rejects: a fault becomes a message, and the positions keep no status. */
  async perform(plan: (request: RunRequest) => Promise<RunSpec[]>): Promise<void> {
    try {
      const request = this.request(this.args.strategy === "dap" ? "debug" : "run");
      const interrupted = new Promise<RunSpec[]>((resolve) => {
        this.interrupt = () => resolve([]);
      });
      const specs = this.stopped ? [] : await Promise.race([plan(request), interrupted]);
      const queue = specs.values();
      const lanes = Array.from({ length: this.width(specs) }, async () => {
        for (const spec of queue) await this.execute(spec, request).catch((error) => this.fail(error));
      });
      await Promise.all(lanes);
    } catch (error) {
      this.fail(error);
    } finally {
      this.ledger.end();
      this.services.site.dispose().catch(() => {});
    }
  }

  stop(): void {
    this.stopped = true;
    this.interrupt();
    this.services.site.abort();
    for (const running of this.processes.values()) running.stop();
  }

  private width(specs: RunSpec[]): number {
    const { concurrent = this.services.concurrent } = this.args;
    if (concurrent === false || specs.some((spec) => spec.exclusive)) return 1;
    const automatic = concurrent === true || concurrent < 1;
    return Math.min(specs.length, automatic ? availableParallelism() + 4 : concurrent);
  }

  private async execute(spec: RunSpec, request: RunRequest): Promise<void> {
    if (this.stopped) return;
    const { services, ledger, id: run } = this;
    const targets = (spec.targets as readonly TreeNode[] | undefined) ?? this.targets;
    const process = ++lastProcess;
    const execution = new Execution(spec, targets, services.files.nextPath(), ledger);
    try {
      const launch = services.launcher(spec, process, targets);
      const running = await services.site.start(commandOf(spec, request), launch, execution.sinks());
      this.processes.set(process, running);
      if (this.stopped) running.stop();
      const [output, ids] = [execution.outputPath, targets.map(({ id }) => id)];
      services.notify({ type: "process_started", run, process, output, ids, pid: running.pid });
      spec.onStart?.(output);
      const { code, lost } = await running.ended.catch((error) => ({ code: 1, lost: messageOf(error) }));
      this.processes.delete(process);
      execution.endOutput();
      try {
        if (this.stopped) return;
        if (lost) throw new UserError(lost);
        const concluded = this.lastExit.then(() => this.conclude(spec, execution, code, request));
        this.lastExit = concluded.catch(() => {});
        await concluded;
      } finally {
        services.notify({ type: "process_ended", run, process, code });
      }
    } finally {
      execution.log.close();
    }
  }

  private async conclude(
    spec: RunSpec,
    execution: Execution,
    code: number,
    request: RunRequest,
  ): Promise<void> {
    const { ledger } = this;
    const exit = { code, tail: execution.log.tail(), outputPath: execution.outputPath };
    ledger.speaker = execution;
    await spec.onExit?.(exit);
    if (this.id === 0) {
      ledger.complete(execution.targets, true);
      if (code !== 0) this.services.warn(`Collecting ahead exited with code ${code}:\n${exit.tail}`);
      return;
    }
    const message = judge(ledger, execution, spec, exit, request.extraArgs.length > 0);
    if (message) this.services.warn(message);
  }

  private fail(error: unknown): void {
    if (this.stopped) return;
    const known = error instanceof UserError;
    this.services.warn(
      known ? error.message : `The ${this.suite.owner.name} run failed: ${messageOf(error)}`,
    );
  }
}
