import { availableParallelism, constants, setPriority } from "node:os";
import path from "node:path";
import { type Command, type RunRequest, type RunSpec, UserError } from "../../adapters/contract.ts";
import { messageOf, stringMap } from "../../base/text.ts";
import { Intake } from "../../coverage/intake.ts";
import type { Suite } from "../../discovery/suites.ts";
import { type InputContext, ProcessInputs } from "../../project/inputs.ts";
import type { FileChange } from "../../project/versions.ts";
import { fileOf, testFilesOf, unlistedAt } from "../../tree/navigate.ts";
import type { TreeNode } from "../../tree/node.ts";
import { commandOf, Execution } from "./process.ts";
import { Ledger, type LedgerServices } from "../results/round-results.ts";
import type { Launcher, RunArgs, RunNotice, RunningProcess, ExecutionHost } from "../types.ts";
import { judge } from "../results/verdict.ts";

export interface RoundServices extends Omit<LedgerServices, "inputs" | "isRemote"> {
  /** Absent where no result is recorded. */
  inputs?: InputContext;
  lowPriority?: boolean;
  site: ExecutionHost;
  /** Whether processes may overlap, where the run's arguments do not say. */
  concurrent: boolean;
  launcher(
    spec: RunSpec,
    process: number,
    targets: readonly TreeNode[],
    command: Command,
  ): Launcher | Promise<Launcher>;
  notify(notice: RunNotice): void;
}

let lastProcess = 0;

/** One request to one adapter: its plan, its processes, and their results. */
export class Round {
  readonly ledger: Ledger;
  readonly processes = new Map<number, Pick<RunningProcess, "write" | "stop" | "interrupt">>();
  /** Those of each process, after those of the results that the plan itself gives. */
  readonly inputs: ProcessInputs[] = [];
  private readonly cursor: RunRequest["cursor"];
  /** What this run measures, if the user asked for coverage. */
  readonly coverage?: Intake;
  stopped = false;
  private narrowed = false;
  private abandonPlan: () => void = () => {};
  /** Exits are read in turn, since an adapter may await while the ledger is listening to its process. */
  private lastExit: Promise<unknown> = Promise.resolve();

  /** `id` is 0 for a collection or an explanation, which record no results. */
  constructor(
    readonly id: number,
    readonly suite: Suite,
    private readonly targets: readonly TreeNode[],
    private readonly args: RunArgs,
    readonly services: RoundServices,
  ) {
    this.ledger = new Ledger(id, suite.tree, targets, {
      ...services,
      inputs: this.newInputs(),
      isRemote: !!services.site.remote,
    });
    const file = targets.length === 1 ? fileOf(targets[0] as TreeNode) : undefined;
    const { cursor_row: row = -1 } = args;
    const region = file && unlistedAt(file, row);
    this.cursor = region && { ...region, row };
    this.coverage = args.coverage ? new Intake(suite.tree.root, services.warn) : undefined;
  }

  /** The targets of which everything ran, as far as the request goes. */
  get ranWhole(): readonly TreeNode[] {
    const filtered = Object.values(this.args.extra_args ?? []).length > 0;
    return this.stopped || this.narrowed || filtered ? [] : this.targets;
  }

  /** Until the plan says how much of the group around the cursor runs, its results stay. */
  begin(): void {
    this.ledger.begin(!this.cursor);
  }

  request(purpose: RunRequest["purpose"]): RunRequest {
    const { args, suite } = this;
    return {
      id: this.id,
      root: suite.root,
      targets: this.targets,
      cursor: this.cursor,
      extraArgs: Object.values(args.extra_args ?? []).map(String),
      env: stringMap(args.env),
      cwd: args.cwd ? path.resolve(suite.root, args.cwd) : undefined,
      purpose,
      coverage: this.coverage,
      updateSnapshots: args.update_snapshots && suite.owner.adapter.updatesSnapshots,
      machine: this.services.site,
      report: this.ledger,
    };
  }

  /** Never rejects: a fault becomes a message, and the positions keep no status. */
  async perform(plan: (request: RunRequest) => Promise<RunSpec[]>): Promise<void> {
    try {
      const request = this.request(this.args.strategy === "dap" ? "debug" : "run");
      const interrupted = new Promise<RunSpec[]>((resolve) => {
        this.abandonPlan = () => resolve([]);
      });
      if (!this.stopped) await Promise.race([this.services.site.prepare?.(this.targets), interrupted]);
      const specs = this.stopped ? [] : await Promise.race([plan(request), interrupted]);
      this.narrowed = specs.every((spec) => spec.narrowed);
      if (this.cursor && !this.narrowed) {
        this.ledger.begin(true);
        this.services.warn(`No listed test is at the cursor, so all of ${this.targets[0]?.name} runs.`);
      }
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

  /** With `gently`, the runner gets the time to clean up, and what it reports meanwhile does not count. */
  stop(gently: boolean = false): void {
    this.stopped = true;
    this.abandonPlan();
    this.services.site.abort();
    if (gently) this.ledger.close();
    for (const running of this.processes.values())
      (gently ? (running.interrupt ?? running.stop) : running.stop)();
  }

  /** Whether one of these changes is an edit that outdates what the round's processes have done so far. */
  isObsolete(changes: FileChange[]): boolean {
    const { index } = this.services.inputs as InputContext;
    const edits = changes.filter((change) => index.writers.isEdit(change));
    const files = edits.length > 0 ? this.targets.flatMap((target) => testFilesOf(target)) : [];
    const processes = this.inputs.slice(this.inputs.length > 1 ? 1 : 0);
    return edits.some((change) => processes.some((inputs) => inputs.affectsAny(change, files)));
  }

  private newInputs(): ProcessInputs | undefined {
    const inputs = this.services.inputs && new ProcessInputs(this.services.inputs);
    if (inputs) this.inputs.push(inputs);
    return inputs;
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
    const execution = new Execution(
      spec,
      targets,
      services.files.nextPath(),
      ledger,
      this.coverage,
      this.newInputs(),
    );
    let substitute: RunSpec | undefined;
    try {
      const command = commandOf(spec, request);
      const launch = await services.launcher(spec, process, targets, command);
      const running = await services.site.start(command, launch, execution.sinks());
      // A debugger or another strategy has a window of its own, and may pause for as long as it likes.
      const isOurs = (this.args.strategy ?? "integrated") === "integrated" && !spec.strategy;
      if (isOurs) execution.keepVigil();
      if (services.lowPriority && running.pid) lowerPriority(running.pid);
      const interrupt = isOurs && !services.site.remote ? running.interrupt : undefined;
      const write = (text: string): void => {
        execution.vigil?.end();
        running.write(text);
      };
      this.processes.set(process, { write, stop: () => running.stop(), interrupt });
      if (this.stopped) running.stop();
      const [output, ids] = [execution.log.path, targets.map(({ id }) => id)];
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
        substitute = await concluded;
      } finally {
        services.notify({ type: "process_ended", run, process, code });
      }
    } finally {
      execution.vigil?.end();
      execution.log.close();
    }
    if (substitute) await this.execute({ ...substitute, fallback: undefined }, request);
  }

  /** Gives the process to run in this one's place, if our hook failed. */
  private async conclude(
    spec: RunSpec,
    { log, testimony }: Execution,
    code: number,
    request: RunRequest,
  ): Promise<RunSpec | undefined> {
    const { ledger } = this;
    const exit = { code, tail: log.tail(), outputPath: log.path };
    // Once a test has begun, a second process would run it twice.
    const mute = testimony.statements === 0 && testimony.unfinished.size === 0;
    const fallback = mute ? await spec.fallback?.(exit) : undefined;
    if (fallback) {
      const onExit = async (end: typeof exit): Promise<void> => {
        await fallback.spec.onExit?.(end);
        // A runner that runs no test this way either has a fault of its own, for which the hook is not to blame.
        const reported = [...(ledger.speaker?.reported.keys() ?? [])];
        if (reported.some(({ type }) => type === "test")) ledger.warnOnce(fallback.reason);
      };
      return { targets: spec.targets, narrowed: spec.narrowed, ...fallback.spec, onExit };
    }
    ledger.speaker = testimony;
    await spec.onExit?.(exit);
    if (this.id === 0) {
      ledger.complete(testimony.targets, true, false);
      if (code !== 0) this.services.warn(`Collecting ahead exited with code ${code}:\n${exit.tail}`);
      return undefined;
    }
    ledger.speaker = testimony;
    const message = judge(ledger, testimony, { spec, exit, filtered: request.extraArgs.length > 0 });
    if (message) this.services.warn(message);
    return undefined;
  }

  private fail(error: unknown): void {
    if (this.stopped) return;
    const known = error instanceof UserError;
    this.services.warn(
      known ? error.message : `The ${this.suite.owner.name} run failed: ${messageOf(error)}`,
    );
  }
}

function lowerPriority(pid: number): void {
  try {
    setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has ended already, or had a lower one.
  }
}
