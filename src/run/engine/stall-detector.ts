import { stripVTControlCharacters } from "node:util";
import type { ProcessResults } from "../results/process-results.ts";

/** How long a process may be quiet before the user hears of it. */
const PATIENCE_MS = { prompt: 2000, finished: 10_000, allReported: 20_000, silent: 60_000 };
const CHECK_MS = 500;
const LAST_LINE_BYTES = 400;
/** A question, a field to fill in, a choice, or a debugger. */
const PROMPT = /(?:[:?>]|[[(]y(?:es)?\/no?[\])]|\((?:i?pdb\+*|gdb|lldb|dlv|byebug|rdbg[^)]*)\)) ?$/i;
const ADVICE = "Use :Neotest attach to see it, or :Neotest stop.";

type Wait = "prompt" | "done" | "silent";

/** Watches one process, and tells the user when it has stalled, for example at a prompt. */
export class StallDetector {
  private lastLine: Buffer = Buffer.alloc(0);
  private activeAt = Date.now();
  private events = 0;
  /** The user is told once about each kind of wait, and about each pause. */
  private readonly told = new Set<Wait>();
  private toldOfPause?: number;
  private readonly timer = setInterval(() => this.check(), CHECK_MS).unref();

  constructor(
    private readonly program: string,
    private readonly results: ProcessResults,
  ) {}

  output(chunk: Buffer): void {
    const start = chunk.lastIndexOf("\n") + 1;
    const line = start > 0 ? chunk.subarray(start) : Buffer.concat([this.lastLine, chunk]);
    this.lastLine = line.subarray(-LAST_LINE_BYTES);
    this.activeAt = Date.now();
  }

  /** Stops watching: the process has ended, or the user is typing into it and so knows that it waits. */
  end(): void {
    clearInterval(this.timer);
  }

  private check(): void {
    if (this.events !== this.results.events) this.activeAt = Date.now();
    this.events = this.results.events;
    const [wait, message] = this.diagnose(Date.now() - this.activeAt) ?? [];
    if (!wait || this.told.has(wait) || this.toldOfPause === this.activeAt) return;
    this.told.add(wait);
    this.toldOfPause = this.activeAt;
    this.results.warn(`${this.program} ${message}`);
  }

  private diagnose(quietMs: number): [Wait, string] | undefined {
    const { summary: finished, unfinished, reported } = this.results;
    const line = stripVTControlCharacters(this.lastLine.toString()).split("\r").at(-1) ?? "";
    if (quietMs >= PATIENCE_MS.prompt && PROMPT.test(line)) {
      return [
        "prompt",
        `waits at the prompt "${line.trim()}". Use :Neotest attach to answer, or :Neotest stop.`,
      ];
    }
    const done = finished
      ? Date.now() - finished.at >= PATIENCE_MS.finished
      : quietMs >= PATIENCE_MS.allReported &&
        reported.size > 0 &&
        unfinished.size === 0 &&
        !this.results.round.awaits(this.results.targets);
    if (done) return ["done", `has reported its tests, but has not exited. ${ADVICE}`];
    if (quietMs < PATIENCE_MS.silent) return undefined;
    const test = [...unfinished].at(-1);
    return ["silent", `has been silent for a minute${test ? `, in ${test.name}` : ""}. ${ADVICE}`];
  }
}
