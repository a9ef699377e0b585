import path from "node:path";
import type { NamedAdapter } from "../../adapters/active-adapters.ts";
import type { ListRequest } from "../../adapters/contract.ts";
import { messageOf } from "../../base/text.ts";
import { statOf } from "../../discovery/stamp.ts";
import { suiteId } from "../../discovery/suites.ts";
import type { Workspace } from "../../discovery/workspace.ts";
import type { ProjectIndex } from "../../project/index.ts";
import { TreeNode } from "../../tree/node.ts";
import { LocalHost } from "../processes/local-host.ts";
import { hostFor } from "../remote/index.ts";
import type { Environment, ExecutionHost, RunArgs } from "../types.ts";

export interface ListerServices {
  pluginRoot: string;
  workspace(): Workspace;
  environment(): Environment;
  /** Keeps files that the project writes while it loads from counting as changes. */
  whileLoading: ProjectIndex["whileLoading"];
  log(message: string): void;
}

interface Question {
  name: string;
  root: string;
  remote: RunArgs["remote"];
}

/** Runs often come in a row, and so do new files. */
const QUIET_MS = 1000;
const TIME_LIMIT_MS = 60_000;

/** Asks runners which files they collect: only where the user has run tests, and only between runs. */
export class FileLister {
  private readonly allowed = new Map<string, Question>();
  private readonly due = new Set<string>();
  private readonly timer = setTimeout(() => void this.askAll(), QUIET_MS).unref();
  private running = 0;
  private started = 0;
  private asking = false;
  private host?: ExecutionHost;

  constructor(private readonly services: ListerServices) {}

  /** Performs a run that the user asked for. A listing that is under way is cancelled, and started again later. */
  async around(adapter: string, ids: string[], args: RunArgs, run: () => Promise<void>): Promise<void> {
    this.running++;
    this.started++;
    this.host?.abort();
    try {
      await run();
    } finally {
      this.running--;
      void this.allow(adapter, ids, args);
    }
  }

  /**
   * Comes before a run of a whole root, so that the run includes the runners that have no listed file yet. They are
   * asked and not simply run, since a marker such as a pyproject.toml does not prove that there are tests.
   */
  async askUnlisted(dir: string, wholeSuite: boolean, remote?: false): Promise<void> {
    const { suites, claims } = this.services.workspace();
    for (const { owner, root } of await claims.rootsAt(dir)) {
      const id = suiteId(owner.name, root);
      const isAnswered = this.allowed.has(id) && !this.due.has(id);
      if (isAnswered || suites.get(id) || !(wholeSuite || root === dir) || !this.canList(owner, root))
        continue;
      this.allowed.set(id, { name: owner.name, root, remote });
      const started = ++this.started;
      this.host?.abort();
      await this.askOne(id, () => this.started !== started);
    }
  }

  outdated(suite: string): void {
    if (!this.allowed.has(suite)) return;
    this.due.add(suite);
    this.timer.refresh();
  }

  /** A run of a whole root also allows listing by the root's other runners, which may have no listed file yet. */
  private async allow(adapter: string, ids: string[], { remote }: RunArgs): Promise<void> {
    const { suites, claims } = this.services.workspace();
    const suite = suites.get(adapter);
    this.timer.refresh();
    if (!suite || suite.owner.handle !== undefined) return;
    const others = ids.includes(suite.root) ? await claims.rootsAt(suite.root) : [];
    for (const { owner, root } of [suite, ...others.filter((other) => other.root === suite.root)]) {
      const id = suiteId(owner.name, root);
      if (!this.canList(owner, root)) continue;
      // A stored list may depend on more than its config, such as a preset, so the runner is asked once after each
      // start of the host.
      if (!this.allowed.has(id)) this.due.add(id);
      this.allowed.set(id, { name: owner.name, root, remote });
    }
  }

  private async askAll(): Promise<void> {
    if (this.asking) return;
    this.asking = true;
    const { started } = this;
    const interrupted = (): boolean => this.running > 0 || this.started !== started;
    for (const id of this.due) {
      await this.services.workspace().idle();
      if (interrupted()) break;
      await this.askOne(id, interrupted);
    }
    this.asking = false;
    if (this.due.size > 0 && this.running === 0) this.timer.refresh();
  }

  private canList(owner: NamedAdapter, root: string): boolean {
    const { claims } = this.services.workspace();
    return !!owner.adapter.listFiles && !!claims.winner([{ owner, root, reason: "" }]);
  }

  private async askOne(id: string, interrupted: () => boolean): Promise<void> {
    this.due.delete(id);
    await this.ask(this.allowed.get(id) as Question, interrupted).catch((error) =>
      this.services.log(`Listing the files of ${id} failed: ${messageOf(error)}`),
    );
    if (interrupted()) this.due.add(id);
  }

  private async ask({ name, root, remote }: Question, interrupted: () => boolean): Promise<void> {
    const { pluginRoot, environment, log } = this.services;
    const workspace = this.services.workspace();
    const { adapters, collected } = workspace.claims;
    if (collected.isUpToDate(adapters, name, root)) return log(`${name}'s list for ${root} is up to date.`);
    const { settings } = adapters;
    const host = hostFor(
      { settings, adapter: name, args: { remote }, notify() {} },
      { pluginRoot, root, scratch: path.join(settings.temp_dir, "listing"), environment: environment() },
    );
    // A background listing must not start a container or open a connection.
    if (!(host instanceof LocalHost)) return;
    const claimed = collected.claimedIn(name, root);
    const request: ListRequest = {
      root,
      claimed,
      targets: [new TreeNode(root, "dir", path.basename(root), root)],
      extraArgs: [],
      env: {},
      machine: host,
      report: { warnOnce: log },
    };
    const limit = setTimeout(() => host.abort(), TIME_LIMIT_MS);
    this.host = host;
    try {
      const owner = adapters.at(root).find((one) => one.name === name);
      const list = await this.services.whileLoading(async () => owner?.adapter.listFiles?.(request));
      if (interrupted()) return;
      if (!list) return log(`${name} gave no list of its files in ${root}.`);
      // The config changed during the listing, so the answer may be out of date.
      if (adapters !== workspace.claims.adapters) return this.outdated(suiteId(name, root));
      const present = claimed.filter((file) => statOf(file));
      collected.record(adapters, name, root, list, present);
      log(`${name} collects ${list.files.length} files in ${root}.`);
    } finally {
      clearTimeout(limit);
      if (this.host === host) this.host = undefined;
      await host.dispose();
    }
    await workspace.rescan(root);
  }
}
