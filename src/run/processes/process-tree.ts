import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";

/** Set for every process that a run starts, so that a process which left its parent and group can still be found. */
export const MARK_VARIABLE = "NEOTEST_PROCESS";
/** Time for a runner to clean up after SIGTERM. */
const GRACE_MS = 1500;
/** Time for a runner to clean up after SIGINT, when it may have a test database to drop. */
const CLEAN_UP_MS = 10_000;

const live = new Set<ProcessTree>();

/** A process that we started as the leader of its own group, with everything that it starts. */
export class ProcessTree {
  private readonly members = new Set<number>();
  private stopping?: NodeJS.Timeout;
  private interrupting?: NodeJS.Timeout;

  constructor(
    private readonly pid: number,
    private readonly mark: string,
  ) {
    live.add(this);
  }

  stop(): void {
    if (this.stopping || !live.has(this)) return;
    this.signal("SIGTERM");
    this.stopping = setTimeout(() => this.kill(), GRACE_MS);
  }

  /** Signals only the process group, as a terminal does, so that a build daemon stays for the next run. */
  interrupt(): void {
    if (process.platform === "win32") this.stop();
    if (this.stopping || this.interrupting || !live.has(this)) return;
    send(-this.pid, "SIGINT");
    this.interrupting = setTimeout(() => this.stop(), CLEAN_UP_MS);
  }

  /** The leader has ended. If it ended by itself, the processes that it leaves, such as a build daemon, may stay. */
  leaderEnded(): void {
    clearTimeout(this.interrupting);
    if (this.stopping) this.kill();
    else if (this.interrupting) send(-this.pid, "SIGKILL");
    live.delete(this);
  }

  kill(): void {
    clearTimeout(this.stopping);
    if (live.delete(this)) this.signal("SIGKILL");
  }

  private signal(signal: NodeJS.Signals): void {
    if (process.platform === "win32") {
      spawnSync("taskkill", ["/pid", String(this.pid), "/t", "/f"], { windowsHide: true });
      return;
    }
    this.findMembers();
    for (const target of [-this.pid, ...this.members]) send(target, signal);
  }

  private findMembers(): void {
    const processes = listProcesses(`${MARK_VARIABLE}=${this.mark}\0`);
    for (let size = -1; size !== this.members.size; ) {
      size = this.members.size;
      for (const { pid, parent, marked } of processes) {
        if (marked || parent === this.pid || this.members.has(parent)) this.members.add(pid);
      }
    }
  }
}

function send(target: number, signal: NodeJS.Signals): void {
  try {
    process.kill(target, signal);
  } catch {
    // The process has ended already.
  }
}

/** Kills at once. Used when the Node host exits and cannot wait for a clean-up. */
export function killAllProcesses(): void {
  for (const tree of live) tree.kill();
}

function listProcesses(mark: string): { pid: number; parent: number; marked: boolean }[] {
  if (!existsSync("/proc/self/stat")) {
    const listing = spawnSync("ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" }).stdout ?? "";
    const rows = [...listing.matchAll(/(\d+) +(\d+)/g)];
    return rows.map(([, pid, parent]) => ({ pid: Number(pid), parent: Number(parent), marked: false }));
  }
  const read = (pid: string, file: string): string => {
    try {
      return readFileSync(`/proc/${pid}/${file}`, "latin1");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => ({
      pid: Number(pid),
      parent: Number(/^.*\) \S (\d+)/s.exec(read(pid, "stat"))?.[1]),
      marked: read(pid, "environ").includes(mark),
    }));
}
