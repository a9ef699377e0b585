import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import type { Command, Standby } from "../../../adapters/contract.ts";
import { statOf } from "../../../discovery/stamp.ts";
import type { Environment, Launcher, RunningProcess } from "../../types.ts";
import { type SpawnSpec, WaitingProcess } from "./waiting-process.ts";

export const LIMITS = {
  processes: 3,
  idleMs: 5 * 60_000,
  /** The delay after a run, so that its results are drawn first and a run that follows at once starts no standby. */
  delayMs: 50,
  /** A standby that is still loading will be ready sooner than a new process, unless it hangs. */
  loadingMs: 10_000,
};

/** Where a process would be started. */
export interface SpawnContext {
  base: Environment;
  terminal: { width: number; height: number };
  tempDir: string;
  log(message: string): void;
}

interface Slot {
  /** The slot's `SpawnSpec` as text. It holds the values of env files, so it is never written to disk. */
  key: string;
  process?: WaitingProcess;
  timer: NodeJS.Timeout;
}

/**
 * After a run, starts the runner's next process ahead of time. That process serves one run, if nothing that it loaded
 * has changed.
 */
export class Standbys {
  /** One for each runner and folder, the least recently used first. */
  private readonly slots = new Map<string, Slot>();
  private sockets = 0;
  private closed = false;

  constructor(private readonly limits = LIMITS) {}

  /** Starts `command` in the standby that waits for it, or else with `launch`. */
  async around(
    launch: Launcher,
    standby: Standby,
    command: Command,
    context: SpawnContext,
  ): Promise<Launcher> {
    const { base, terminal, log } = context;
    const { cwd } = command;
    const spawn = { standby, cwd, env: variablesOf(command, false), base, launch };
    const name = JSON.stringify([standby.runner, cwd]);
    const key = JSON.stringify([{ ...spawn, standby: { ...standby, args: [] } }, terminal, statOf(cwd)?.ino]);
    const found = this.slots.get(name);
    if (found?.key === key && found.process)
      await Promise.race([found.process.loaded, pause(this.limits.loadingMs, undefined, { ref: false })]);

    return (started, onOutput) => {
      const slot = this.slots.get(name);
      const waiting = slot?.process;
      // A standby that declined keeps its slot, so that no other is tried until the slot expires.
      if (slot?.key === key && waiting?.refused) return launch(started, onOutput);
      const obstacle = slot?.key === key ? waiting?.obstacle() : "its command, variables or folder differ";
      const serves = waiting && !obstacle;
      if (waiting) log(`The standby for ${standby.runner} is ${serves ? "used" : `not used: ${obstacle}`}`);
      this.vacate(name, !serves);
      const running = serves
        ? waiting.serve({ args: standby.args, env: variablesOf(started, true) }, onOutput)
        : launch(started, onOutput);
      return unlessStopped(running, () => this.schedule(name, key, spawn, context));
    };
  }

  close(): void {
    this.closed = true;
    for (const name of this.slots.keys()) this.vacate(name);
  }

  private schedule(name: string, key: string, spawn: SpawnSpec, { tempDir, log }: SpawnContext): void {
    if (this.closed) return;
    const { delayMs, idleMs, processes } = this.limits;
    const start = (): void => {
      slot.process = new WaitingProcess(spawn, path.join(tempDir, `standby-${++this.sockets}`), log);
      slot.timer = setTimeout(() => this.vacate(name), idleMs).unref();
    };
    const slot: Slot = { key, timer: setTimeout(start, delayMs).unref() };
    this.vacate(name);
    this.slots.set(name, slot);
    for (const oldest of [...this.slots.keys()].slice(0, -processes)) this.vacate(oldest);
  }

  private vacate(name: string, discard = true): void {
    const slot = this.slots.get(name);
    this.slots.delete(name);
    clearTimeout(slot?.timer);
    if (discard) slot?.process?.discard();
  }
}

/**
 * Our own variables name each run's files, and only reporters read them. The runner may read any other variable as it
 * loads.
 */
function variablesOf({ env = {} }: Command, ours: boolean): Record<string, string> {
  return Object.fromEntries(Object.entries(env).filter(([name]) => name.startsWith("NEOTEST_") === ours));
}

/** A user who stops a run expects no process of that runner to remain. */
function unlessStopped(running: RunningProcess, afterwards: () => void): RunningProcess {
  let stopped = false;
  void running.ended.then(() => stopped || afterwards());
  const stop = (): void => {
    stopped = true;
    running.stop();
  };
  return { ...running, stop };
}
