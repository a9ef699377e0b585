import path from "node:path";
import { type Command, FILTERED_OUT, type RunSpec } from "../../adapters/contract.ts";
import type { CoverageFeed } from "../../adapters/coverage.ts";
import { type CoreEvent, outcomeOf, type RunnerEvent } from "../../adapters/events.ts";
import { messageOf } from "../../base/text.ts";
import type { ProcessInputs } from "../../project/inputs.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Ledger } from "../results/round-results.ts";
import { LineSplitter } from "../processes/lines.ts";
import { OutputLog } from "../results/output-log.ts";
import { Testimony } from "../results/process-results.ts";
import type { ProcessSinks } from "../types.ts";
import { StallDetector } from "./stall-detector.ts";

/** One process of a run: hands its output, events and reports to the adapter's readers. */
export class Execution {
  readonly log: OutputLog;
  readonly testimony: Testimony;
  vigil?: StallDetector;
  private readonly lines: LineSplitter;
  private readerFailed = false;

  constructor(
    private readonly spec: RunSpec,
    targets: readonly TreeNode[],
    outputPath: string,
    private readonly ledger: Ledger,
    private readonly coverage?: CoverageFeed,
    inputs?: ProcessInputs,
  ) {
    this.log = new OutputLog(outputPath, (message) => ledger.warn(message));
    this.testimony = new Testimony(
      targets,
      outputPath,
      (text) => {
        this.log.write(Buffer.from(text.replace(/\r?\n/g, "\r\n")));
      },
      inputs,
    );
    this.lines = new LineSplitter((line) => this.read(() => spec.onLine?.(line)));
  }

  keepVigil(): void {
    const { spec, testimony, ledger } = this;
    this.vigil = new StallDetector(path.basename(spec.command[0] ?? "The runner"), testimony, {
      awaitsResults: () => ledger.awaits(testimony.targets),
      warn: (message) => ledger.warn(message),
    });
  }

  sinks(): ProcessSinks {
    const { spec } = this;
    const { reports } = spec;
    return {
      output: (chunk) => {
        this.vigil?.output(chunk);
        if (!spec.hidesOutput) this.log.write(chunk);
        if (spec.onLine) this.lines.write(chunk);
      },
      event: (line) => {
        const event = parseEvent(line);
        if (event) this.read(() => this.take(event));
      },
      reports: reports && { ...reports, read: (file) => this.read(() => reports.read(file)) ?? true },
    };
  }

  endOutput(): void {
    this.vigil?.end();
    this.lines.end();
  }

  private take(event: RunnerEvent | CoreEvent): void {
    const { ledger, testimony, coverage } = this;
    if (event.event === "finished") ledger.finished(event.counts, event.exhaustive);
    else if (event.event === "missed_threshold") ledger.missedThreshold(event.message);
    else if (event.event === "warn_once") ledger.warnOnce(event.message);
    else if (event.event === "inputs") ledger.inputs(event);
    else if (event.event === "measurable") for (const source of event.sources) coverage?.measurable(source);
    else if (event.event === "covered") this.cover(event);
    else if (event.event === "no_coverage") coverage?.unavailable(event.message);
    else {
      const { statements } = testimony;
      const answer = this.read(() => this.spec.onEvent?.(event as RunnerEvent));
      const dropped =
        event.event === "result" &&
        testimony.statements === statements &&
        (answer !== FILTERED_OUT || event.status === "failed");
      if (dropped)
        ledger.result(ledger.place({ file: event.file, names: event.names ?? [] }), outcomeOf(event));
    }
  }

  private cover({ sources, by, outside }: CoreEvent & { event: "covered" }): void {
    const { spec, ledger, coverage } = this;
    const found = [by ?? []]
      .flat()
      .map((one) => (spec.positionOf ? spec.positionOf(one) : ledger.place(one)));
    const positions = found.every((one) => one !== undefined) ? [...new Set(found)] : [];
    if (outside) coverage?.ranOutside(sources, positions[0]);
    else coverage?.ran(positions, sources);
  }

  /** A reader that throws loses one line, not the run. */
  private read<Value>(reader: () => Value): Value | undefined {
    const before = this.ledger.speaker;
    this.ledger.speaker = this.testimony;
    try {
      return reader();
    } catch (error) {
      if (!this.readerFailed) this.ledger.warn(`Some results could not be read: ${messageOf(error)}`);
      this.readerFailed = true;
      return undefined;
    } finally {
      this.ledger.speaker = before ?? this.testimony;
    }
  }
}

/** The spec's command with the run's own `env` and `cwd` applied. */
export function commandOf(
  spec: RunSpec,
  run: { env: Readonly<Record<string, string>>; cwd?: string },
): Command {
  // An adapter may have added a flag of its own to the run's value, as to NODE_OPTIONS.
  const overrides = Object.entries(run.env).filter(
    ([name, value]) => !spec.env?.[name]?.startsWith(`${value} `),
  );
  return {
    command: spec.command,
    cwd: run.cwd ?? spec.cwd,
    env: { ...spec.env, ...Object.fromEntries(overrides) },
  };
}

/** A process that is killed may leave half a line. */
function parseEvent(line: string): RunnerEvent | CoreEvent | undefined {
  try {
    // A reviver makes parsing many times slower, which shows on the long lists of coverage.
    const event = JSON.parse(line, line.includes("null") ? (_, value) => value ?? undefined : undefined);
    return typeof event?.event === "string" ? event : undefined;
  } catch {
    return undefined;
  }
}
