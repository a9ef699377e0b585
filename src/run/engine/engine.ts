import path from "node:path";
import { UserError } from "../../adapters/contract.ts";
import { projectSettings } from "../../adapters/settings.ts";
import { isWithin } from "../../base/paths.ts";
import { messageOf, shellQuote } from "../../base/text.ts";
import type { Measurement } from "../../coverage/intake.ts";
import { locate } from "../../discovery/lookup.ts";
import type { Suite } from "../../discovery/suites.ts";
import type { Workspace } from "../../discovery/workspace.ts";
import type { Dependencies } from "../../project/dependencies.ts";
import { ELSEWHERE } from "../../tree/ids.ts";
import { fileOf, lineage } from "../../tree/navigate.ts";
import type { TreeNode } from "../../tree/node.ts";
import { debugLauncher } from "../processes/debug.ts";
import type { EditorStrategies } from "../processes/editor-launcher.ts";
import { commandOf } from "./process.ts";
import type { History } from "../stored/history.ts";
import { launcherFor } from "../processes/launch.ts";
import { LocalHost } from "../processes/local-host.ts";
import { Priority } from "./priority.ts";
import { hostFor } from "../remote/index.ts";
import { Round } from "./round.ts";
import { type RoundSetup, Run } from "./run.ts";
import { OutputFiles } from "../results/output-files.ts";
import { RunOptions } from "./options.ts";
import { Standbys } from "../processes/standby/standbys.ts";
import type { Environment, PlannedCommand, RunArgs, RunNotice } from "../types.ts";

export interface EngineServices {
  pluginRoot: string;
  workspace: Workspace;
  dependencies: Dependencies;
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
  private ended: Round[] = [];
  private readonly priority = new Priority();
  private folders = 0;
  private readonly standbys = new Standbys();
  private readonly said = new Set<string>();

  constructor(private readonly services: EngineServices) {
    const { index } = services.dependencies;
    let seen = 0;
    index.listen((saved) => {
      const isChange = index.versions.revision > seen;
      seen = index.versions.revision;
      const concerned = [...this.active.values()].filter((run) =>
        run?.round?.services.inputs?.folders.some((folder) => saved && isWithin(saved, folder)),
      );
      if (saved && isChange) this.priority.saved(concerned.flatMap((run) => run?.suite.id ?? []));
    });
  }

  async run(id: number, adapter: string, ids: string[], args: RunArgs): Promise<void> {
    const { warn, workspace } = this.services;
    const likely = args.likely && Object.values(args.likely);
    this.active.set(id, undefined);
    try {
      // A likely test may have been edited away since it was chosen, which leaves more for the rest.
      const targets = likely ? await this.present(adapter, likely) : await this.resolve(adapter, ids, warn);
      const suite = workspace.suites.get(adapter);
      if (!suite) throw new UserError(`There is nothing to run in ${adapter}.`);
      if (!this.active.has(id)) return;
      const run = this.createRun(id, suite, args);
      this.active.set(id, run);
      for (const warning of run.options.envFiles.warnings) warn(warning);
      if (args.update_snapshots && !suite.owner.adapter.updatesSnapshots)
        warn(`${suite.owner.name} has no snapshots to update, so its tests run as usual.`);
      await (likely ? run.performInStages(targets, ids) : run.perform(targets));
    } finally {
      this.active.delete(id);
    }
  }

  runsOf(watch: number): Run[] {
    return [...this.active.values()].flatMap((run) => (run?.options.given.watch === watch ? run : []));
  }

  /** The second phase of discovery. If it fails, the tree stays as it is. */
  async collect(suite: Suite, files: TreeNode[]): Promise<void> {
    try {
      const run = this.createRound(0, suite, this.options(suite, {}), { targets: files });
      await run.perform(async (request) => [(await suite.owner.adapter.collect?.(request)) ?? []].flat());
      await run.services.files.remove();
    } catch (error) {
      this.services.log(`Collecting ahead in ${suite.root} failed: ${messageOf(error)}`);
    }
  }

  /** The processes that a run would start, without the values of its env files. */
  async explain(suite: Suite, target: TreeNode, args: RunArgs): Promise<PlannedCommand[]> {
    const options = this.options(suite, args);
    const { conceal } = options.envFiles;
    const run = this.createRound(0, suite, options, { targets: [target] });
    const { site } = run.services;
    try {
      await site.prepare?.([target]);
      const request = run.request("explain");
      return (await suite.owner.adapter.plan(request)).map((spec) => {
        const planned = commandOf(spec, { cwd: request.cwd, env: options.shownEnv });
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
    for (const run of this.active.values()) run?.round?.processes.get(process)?.write(text);
  }

  private options(suite: Suite, args: RunArgs): RunOptions {
    const { workspace, environment } = this.services;
    return new RunOptions(args, suite, workspace.claims.roster, environment());
  }

  private createRun(id: number, suite: Suite, args: RunArgs): Run {
    const { services, priority } = this;
    const options = this.options(suite, args);
    const said = new Set<string>();
    // A later round would only say the same again.
    const warn = (message: string): void => {
      if (said.size < said.add(message).size) services.warn(options.envFiles.conceal(message));
    };
    return new Run(id, suite, options, {
      ...services,
      priority,
      warn,
      resolve: (ids) => this.resolve(suite.id, ids, warn),
      createRound: (setup) => this.createRound(id, suite, options, setup, warn),
      perform: async (round) => {
        const release = services.workspace.gate.hold(round.services.round === 1 ? HEAD_START_MS : 0);
        await round.perform((request) => suite.owner.adapter.plan(request));
        release();
        this.ended.push(round);
        this.removeUnusedOutput();
      },
      measured: (measurement) => services.measured(suite, measurement),
    });
  }

  /** The positions that are there, up to date with the disk, without those that lie inside others. */
  private async present(adapter: string, ids: string[]): Promise<TreeNode[]> {
    const { workspace } = this.services;
    const known = workspace.suites.get(adapter)?.tree;
    // One lookup parses a file, however many of its tests are asked for.
    const oneForEachFile = new Map(ids.map((id) => [known?.get(id)?.path ?? id, id]));
    await Promise.all([...oneForEachFile.values()].map((id) => locate(workspace, id, adapter)));
    const tree = workspace.suites.get(adapter)?.tree;
    const found = new Set(ids.flatMap((id) => tree?.get(id) ?? []).map(runnable));
    return [...found].filter((node) => !lineage(node).some((above) => above !== node && found.has(above)));
  }

  /** The same, for positions that the user named: one that is missing gets a message. */
  private async resolve(
    adapter: string,
    ids: string[],
    warn: (message: string) => void,
  ): Promise<TreeNode[]> {
    const { workspace } = this.services;
    const targets = await this.present(adapter, ids);
    const lost = ids.find((id) => !workspace.suites.get(adapter)?.tree.get(id));
    const lookup = lost === undefined ? undefined : await locate(workspace, lost, adapter);
    const missing = lookup && "reason" in lookup ? lookup.reason : undefined;
    if (targets.length === 0) throw new UserError(missing ?? `There is nothing to run in ${adapter}.`);
    if (missing) warn(missing);
    return targets;
  }

  private createRound(
    id: number,
    suite: Suite,
    options: RunOptions,
    { targets, number, repeats, inputs, lowPriority }: Partial<RoundSetup> & { targets: TreeNode[] },
    warn?: (message: string) => void,
  ): Round {
    const { pluginRoot, workspace, strategies, notify } = this.services;
    const { envFiles } = options;
    const isRepeat = (repeats?.number ?? 1) > 1;
    const args = options.argsFor(isRepeat);
    const log = (message: string): void => this.services.log(envFiles.conceal(message));
    const { settings } = workspace.claims.roster;
    const environment = this.services.environment();
    const dir = path.join(settings.temp_dir, String(++this.folders));
    const { strategy = "integrated" } = args;
    const adapter = suite.owner.name;
    const site = hostFor(
      { settings, adapter, args, notify },
      { pluginRoot, root: suite.root, scratch: `${dir}-scratch`, environment },
    );
    const { concurrent, standby } = projectSettings(settings, suite.root).running;
    const ahead =
      standby &&
      id > 0 &&
      strategy === "integrated" &&
      site instanceof LocalHost &&
      process.platform !== "win32";
    const venue = { base: environment, terminal: settings.terminal, tempDir: settings.temp_dir, log };
    return new Round(id, suite, targets, args, {
      site,
      files: new OutputFiles(dir),
      round: number,
      isRepeat,
      inputs,
      lowPriority,
      keep: (node, own) => repeats?.keep(node, envFiles.given ? { ...own, secret: true } : own) ?? own,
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
      warn: warn ?? log,
      warnOnce: (message) => {
        const key = `${suite.id}\0${message}`;
        if (id > 0 && this.said.size < this.said.add(key).size) warn?.(message);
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
