import type { Command, RunSpec } from "../adapters/contract.ts";
import type { RunnerEvent } from "../adapters/events.ts";
import { messageOf } from "../base/text.ts";
import type { TreeNode } from "../tree/node.ts";
import type { Result } from "../tree/types.ts";
import type { Ledger, Speaker } from "./ledger.ts";
import { LineSplitter } from "./lines.ts";
import { OutputLog } from "./output-log.ts";
import type { ProcessSinks } from "./types.ts";

/** One process of a run: hands its output, events and reports to the adapter's readers. */
export class Execution implements Speaker {
  readonly log: OutputLog;
  readonly unfinished = new Set<TreeNode>();
  readonly reported = new Map<TreeNode, Result>();
  private readonly lines: LineSplitter;
  private readerFailed = false;

  constructor(
    private readonly spec: RunSpec,
    readonly targets: readonly TreeNode[],
    readonly outputPath: string,
    private readonly ledger: Ledger,
  ) {
    this.log = new OutputLog(outputPath, ledger.warn);
    this.lines = new LineSplitter((line) => this.read(() => spec.onLine?.(line)));
  }

  sinks(): ProcessSinks {
    const { spec } = this;
    const { reports } = spec;
    return {
      output: (chunk) => {
        if (!spec.hidesOutput) this.log.write(chunk);
        if (spec.onLine) this.lines.write(chunk);
      },
      event: (line) => {
        const event = parseEvent(line);
        if (event) this.read(() => spec.onEvent?.(event));
      },
      reports: reports && { ...reports, read: (file) => this.read(() => reports.read(file)) ?? true },
    };
  }

  print(text: string): void {
    this.log.write(Buffer.from(text.replace(/\r?\n/g, "\r\n")));
  }

  endOutput(): void {
    this.lines.end();
  }

  /** A reader that throws loses one line, not the run. */
  private read<Value>(reader: () => Value): Value | undefined {
    const before = this.ledger.speaker;
    this.ledger.speaker = this;
    try {
      return reader();
    } catch (error) {
      if (!this.readerFailed) this.ledger.warn(`Some results could not be read: ${messageOf(error)}`);
      this.readerFailed = true;
      return undefined;
    } finally {
      this.ledger.speaker = before ?? this;
    }
  }
}

/** The spec's command with the run's own `env` and `cwd` applied. */
export function commandOf(
  spec: RunSpec,
  run: { env: Readonly<Record<string, string>>; cwd?: string },
): Command {
  return { command: spec.command, cwd: run.cwd ?? spec.cwd, env: { ...spec.env, ...run.env } };
}

/** A process that is killed may leave half a line. */
function parseEvent(line: string): RunnerEvent | undefined {
  try {
    const event = JSON.parse(line, (_, value) => value ?? undefined);
    return typeof event?.event === "string" ? event : undefined;
  } catch {
    return undefined;
  }
}
