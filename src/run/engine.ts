import path from "node:path";
import { UserError } from "../adapters/contract.ts";
import { projectSettings } from "../adapters/settings.ts";
import { messageOf, shellQuote } from "../base/text.ts";
import type { Measurement } from "../coverage/intake.ts";
import { locate } from "../discovery/lookup.ts";
import type { Suite } from "../discovery/suites.ts";
import type { Workspace } from "../discovery/workspace.ts";
import { ELSEWHERE } from "../tree/ids.ts";
import { fileOf, lineage } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import { debugLauncher } from "./debug.ts";
import type { EditorStrategies } from "./editor-launcher.ts";
import { commandOf } from "./execution.ts";
import type { History } from "./history/history.ts";
import { launcherFor } from "./launch.ts";
import { LocalSite } from "./local-site.ts";
import { Order } from "./order.ts";
import { siteFor } from "./remote/index.ts";
import { Run } from "./run.ts";
import { RunFiles } from "./run-files.ts";
import { Standbys } from "./standby/standbys.ts";
import type { Environment, PlannedCommand, RunArgs, RunNotice } from "./types.ts";

export interface EngineServices {
  pluginRoot: string;
  workspace: Workspace;
  strategies: EditorStrategies;
  history: History;
  environment(): Environment;
  /** A run has measured something. It does not end before this settles. */
  measured(suite: Suite, measurement: Measurement): Promise<void>;
  notify(notice: RunNotice): void;
  inform(message: string): void;
  warn(message: string): void;
  log(message: string): void;
}

/** Background discovery gives a run the machine for this long, which covers most single tests. */
const HEAD_START_MS = 1000;
/** The editor may still be reading the output of this many ended runs, whether or not they gave results. */
const RECENT_RUNS = 3;

/** Starts, stops and cleans up after runs. */
export class RunEngine {
  /** A run is listed, as undefined, from its request on, so that it can be stopped while it waits. */
  private readonly active = new Map<number, Run | undefined>();
  private ended: Run[] = [];
  private folders = 0;
  private readonly standbys = new Standbys();
  private readonly said = new Set<string>();

  constructor(private readonly services: EngineServices) {}

  async run(id: number, adapter: string, ids: string[], args: RunArgs): Promise<void> {
    const { warn, inform, history } = this.services;
    this.active.set(id, undefined);
    try {
      const { suite, targets } = await this.resolve(adapter, ids, warn);
      if (!this.active.has(id)) return;
      const order = this.order(suite, args);
      const { rounds, setting } = order;
      for (const warning of order.envFiles.warnings) warn(warning);
      if (args.update_snapshots && !suite.owner.adapter.updatesSnapshots)
        warn(`${suite.owner.name} has no snapshots to update, so its tests run as usual.`);
      const began = Date.now();
      try {
        const last = await this.performRounds(id, suite, targets, order);
        if (rounds.repeats) (rounds.failed > 0 ? warn : inform)(rounds.describe(last.stopped));
      } finally {
        history.record({ suite, began, ended: Date.now(), setting }, id, rounds.take());
      }
    } finally {
      this.active.delete(id);
    }
  }

  /** The second phase of discovery. If it fails, the tree stays as it is. */
  async collect(suite: Suite, files: TreeNode[]): Promise<void> {
    try {
      const run = this.create(0, suite, files, this.order(suite, {}));
      await run.perform(async (request) => [(await suite.owner.adapter.collect?.(request)) ?? []].flat());
      await run.services.files.remove();
    } catch (error) {
      this.services.log(`Collecting ahead in ${suite.root} failed: ${messageOf(error)}`);
    }
  }

  /** The processes that a run would start, without the values of its env files. */
  async explain(suite: Suite, target: TreeNode, args: RunArgs): Promise<PlannedCommand[]> {
    const order = this.order(suite, args);
    const { conceal } = order.envFiles;
    const run = this.create(0, suite, [target], order);
    const { site } = run.services;
    try {
      await site.prepare?.([target]);
      const request = run.request("explain");
      return (await suite.owner.adapter.plan(request)).map((spec) => {
        const planned = commandOf(spec, { cwd: request.cwd, env: order.shownEnv });
        const variables = Object.entries(planned.env ?? {}).map(([name, value]) => [name, conceal(value)]);
        const shown = {
          ...planned,
          command: planned.command.map(conceal),
          env: Object.fromEntries(variables),
        };
        const { command, cwd, env = {} } = site.describe(shown);
        return {
          command: command.map(shellQuote).join(" "),
          cwd,
          env,
          notes: [...(spec.notes ?? []), ...(site.notes ?? [])].map(conceal),
        };
      });
    } catch (error) {
      throw new UserError(conceal(messageOf(error)));
    } finally {
      await site.dispose();
    }
  }

  stop(id: number): void {
    const run = this.active.get(id);
    if (run) run.stop();
    else this.active.delete(id);
  }

  close(): void {
    this.standbys.close();
  }

  input(process: number, text: string): void {
    for (const run of this.active.values()) run?.processes.get(process)?.write(text);
  }

  private order(suite: Suite, args: RunArgs): Order {
    const { workspace, environment } = this.services;
    return new Order(args, suite, workspace.claims.roster, environment());
  }

  /** Gives the last round. It stays the active run until the next begins, so that no stop is missed. */
  private async performRounds(id: number, suite: Suite, first: TreeNode[], order: Order): Promise<Run> {
    const { workspace, notify } = this.services;
    const { rounds } = order;
    const file = order.args.cursor_row === undefined ? undefined : fileOf(first[0] as TreeNode);
    const hash = file?.hash;
    for (let targets = first; ; rounds.number++) {
      const { number, count, failed } = rounds;
      const run = this.create(id, suite, targets, order);
      this.active.set(id, run);
      const release = workspace.gate.hold(number === 1 ? HEAD_START_MS : 0);
      run.begin();
      if (number === 1) notify({ type: "run_started", run: id });
      if (rounds.repeats) notify({ type: "round_started", run: id, number, count, failed });
      await run.perform((request) => suite.owner.adapter.plan(request));
      release();
      const again = rounds.close();
      await this.handOverCoverage(run);
      this.ended.push(run);
      this.removeUnusedOutput();
      if (!again || run.stopped) return run;
      ({ targets } = await this.resolve(
        suite.id,
        targets.map((target) => target.id),
        run.services.warn,
      ));
      if (run.stopped) return run;
      // The cursor's row may now be another test's.
      if (file && file.hash !== hash)
        throw new UserError(
          `${file.name} has changed, so round ${number} was the last; ${rounds.failed} failed.`,
        );
    }
  }

  private async handOverCoverage({ id, suite, coverage, ranWhole, stopped, ledger }: Run): Promise<void> {
    if (!coverage) return;
    const { measured, warn } = this.services;
    const measurement = coverage.take(id, ranWhole);
    if (measurement) await measured(suite, measurement);
    else if (!stopped && !coverage.excused && ledger.hasResults()) {
      const advice =
        suite.owner.handle === undefined
          ? ":Neotest output may say why."
          : "Have its runner write LCOV or Cobertura, and use :Neotest coverage load.";
      warn(`The ${suite.owner.name} run gave no coverage. ${advice}`);
    }
  }

  /** Brings the targets up to date with the disk, and leaves out those that lie inside others. */
  private async resolve(
    adapter: string,
    ids: string[],
    warn: (message: string) => void,
  ): Promise<{ suite: Suite; targets: TreeNode[] }> {
    const { workspace } = this.services;
    const known = workspace.suites.get(adapter)?.tree;
    // One lookup parses a file, however many of its tests are asked for.
    const oneForEachFile = new Map(ids.map((id) => [known?.get(id)?.path ?? id, id]));
    await Promise.all([...oneForEachFile.values()].map((id) => locate(workspace, id, adapter)));
    const suite = workspace.suites.get(adapter);
    const found = new Set(ids.flatMap((id) => suite?.tree.get(id) ?? []).map(runnable));
    const lost = ids.find((id) => !suite?.tree.get(id));
    const lookup = lost === undefined ? undefined : await locate(workspace, lost, adapter);
    const missing = lookup && "reason" in lookup ? lookup.reason : undefined;
    if (!suite || found.size === 0) throw new UserError(missing ?? `There is nothing to run in ${adapter}.`);
    if (missing) warn(missing);
    const isInner = (node: TreeNode): boolean =>
      lineage(node).some((above) => above !== node && found.has(above));
    return { suite, targets: [...found].filter((node) => !isInner(node)) };
  }

  private create(id: number, suite: Suite, targets: TreeNode[], order: Order): Run {
    const { pluginRoot, workspace, strategies, notify } = this.services;
    const { args, envFiles } = order;
    const log = (message: string): void => this.services.log(envFiles.conceal(message));
    const warn = (message: string): void => {
      if (order.isNews(message)) this.services.warn(envFiles.conceal(message));
    };
    const { settings } = workspace.claims.roster;
    const environment = this.services.environment();
    const dir = path.join(settings.temp_dir, String(++this.folders));
    const { strategy = "integrated" } = args;
    const adapter = suite.owner.name;
    const site = siteFor(
      { settings, adapter, args, notify },
      { pluginRoot, root: suite.root, scratch: `${dir}-scratch`, environment },
    );
    const { concurrent, standby } = projectSettings(settings, suite.root).running;
    const ahead =
      standby &&
      id > 0 &&
      strategy === "integrated" &&
      site instanceof LocalSite &&
      process.platform !== "win32";
    const venue = { base: environment, terminal: settings.terminal, tempDir: settings.temp_dir, log };
    return new Run(id, suite, targets, args, {
      site,
      files: new RunFiles(dir),
      round: order.rounds.number,
      keep: (node, own) => order.keep(node, own),
      concurrent,
      launcher: (spec, process, [first], command) => {
        log(`Run ${id} starts ${spec.command.map(envFiles.conceal).map(shellQuote).join(" ")}`);
        const terminal = launcherFor(spec, environment, settings.terminal);
        const start = { run: id, process, id: first?.id ?? suite.root, strategy: spec.strategy };
        if (spec.strategy || (strategy !== "integrated" && strategy !== "dap"))
          return strategies.launcher(start);
        if (ahead && spec.standby) return this.standbys.launcher(spec.standby, command, venue);
        return strategy === "dap"
          ? debugLauncher(spec, { adapter, machine: site, start, strategies, terminal })
          : terminal;
      },
      // Nobody asked for a collection, so it makes no noise.
      notify: id > 0 ? notify : () => {},
      warn: id > 0 ? warn : log,
      warnOnce: (message) => {
        const key = `${suite.id}\0${message}`;
        if (id > 0 && this.said.size < this.said.add(key).size) warn(message);
      },
    });
  }

  private removeUnusedOutput(): void {
    const recent = this.ended.slice(-RECENT_RUNS);
    this.ended = this.ended.filter((run) => {
      if (recent.includes(run) || run.ledger.hasResults()) return true;
      run.services.files.remove().catch(() => {});
      return false;
    });
  }
}

/** A test from no file can only be had by running the folder that brought it. */
function runnable(node: TreeNode): TreeNode {
  const file = fileOf(node);
  return file?.name === ELSEWHERE && file.parent ? file.parent : node;
}
