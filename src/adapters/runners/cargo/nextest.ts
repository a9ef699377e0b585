import { stripVTControlCharacters } from "node:util";
import { BoundedText } from "../../../base/bounded-text.ts";
import type { Status } from "../../../tree/types.ts";
import type { ProcessRequest, Report } from "../../contract.ts";
import { Build } from "./build.ts";
import type { Crate } from "./crate.ts";
import type { CargoJob } from "./jobs.ts";
import { parseObject } from "./json.ts";
import type { Verdict } from "./libtest.ts";
import { Recorder } from "./recorder.ts";
import { rustData } from "./syntax.ts";

/** A line of `--message-format=libtest-json-plus`. */
interface NextestEvent {
  type: string;
  event: string;
  name: string;
  exec_time: number;
  stdout: string;
  reason: string;
}

const STATUSES: Record<string, Status> = { ok: "passed", failed: "failed", ignored: "skipped" };
const STATUS_LINE = /^ {0,10}[A-Z][A-Z\d /+-]* \[ *>? *[\d.]*s?\] (?:\(.*?\) )?(\S+) (\S+)$/;
const UNDER_WAY = /^ *(TRY \d+ )?(SLOW|START|RETRY|DELAY|TERMINATING|TRMNTG)\b/;
const KILLED = /^ *(TRY \d+ )?(SIG|ABORT|ABRT|SEGV|KILL|TERM\b|TIMEOUT|TMT)/;
const SUMMARY = /^ {0,5}Summary \[.*?\] [\d/]+ tests? run: (.*)/;
/** The summary of a run that stopped early says "2/5 tests run". */
const CUT_SHORT = /\] \d+\/\d+ tests? run/;
/** What libtest prints around the one test that nextest has it run. */
const HARNESS_LINES =
  /^(running 1 test|test \S+ (- should panic )?\.\.\. \w+|test result: .*)\n|^failures:\n(?: {4}\S+\n)?/gm;

/** Reads nextest. Its JSON gives the verdicts, but only its text has what passing tests printed. */
export class NextestReader {
  readonly build: Build;
  private readonly report: Report;
  private readonly verdicts = new Map<string, { crate: Crate; verdict: Verdict }>();
  private readonly outputs = new Map<string, string>();
  readonly recorder: Recorder;
  /** Verdicts whose binary is not known yet, and the tests that the text has told of, in its order. */
  private unplaced: { rivals: Crate[]; verdict: Verdict }[] = [];
  private readonly told = new Set<string>();
  private readonly killed: { crate: Crate; name: string }[] = [];
  private block?: { key: string; text: BoundedText };

  constructor(
    private readonly job: CargoJob,
    { report, values }: Pick<ProcessRequest, "report" | "values">,
  ) {
    this.report = report;
    this.build = new Build(job, report);
    this.recorder = new Recorder(report, job, values);
  }

  onLine = (line: string): void => {
    if (this.build.read(line)) return;
    // nextest indents what tests print, so none of that passes for an event.
    const event = parseObject<NextestEvent>(line);
    if (event?.type) {
      this.readEvent(event);
      return;
    }
    const plain = stripVTControlCharacters(line);
    const [, binary, name] = STATUS_LINE.exec(plain) ?? [];
    const crate = this.job.crates.find((candidate) => candidate.binaryId === binary);
    const skipped = crate && name && plain.trimStart().startsWith("SKIP");
    if (skipped && !this.readSkip(crate, name)) return;
    this.report.print(`${line}\n`);
    if (crate || /^ {0,3}[^\s]/.test(plain.replace(/^ {2}(stdout|stderr|output) .*/, ""))) this.endBlock();
    const summary = SUMMARY.exec(plain)?.[1];
    const count = (word: string): number =>
      Number(new RegExp(`(\\d+) ${word}`).exec(summary ?? "")?.[1] ?? 0);
    if (summary) {
      const failed = count("failed") + count("timed out") + count("exec failed");
      this.report.finished({ passed: count("passed"), failed }, !CUT_SHORT.test(plain) || undefined);
    }
    if (crate && name && KILLED.test(plain)) this.killed.push({ crate, name });
    if (crate) {
      this.block = { key: `${binary} ${name}`, text: new BoundedText() };
      if (!skipped && !UNDER_WAY.test(plain)) this.tell(this.block.key);
    } else if (plain === "" || plain.startsWith("    ")) this.block?.text.add(`${plain.slice(4)}\n`);
  };

  onExit = (): void => {
    this.endBlock();
    this.place(true);
    for (const { crate, name } of this.killed) {
      const { position } = crate.locate(name);
      if (position) this.recorder.finished.get(crate)?.delete(position);
    }
  };

  private tell(key: string): void {
    this.told.delete(key);
    this.told.add(key);
    this.place(false);
  }

  /** A library and a binary may have one name. The event does not say which it means, but the text before it does. */
  private place(final: boolean): void {
    this.unplaced = this.unplaced.filter(({ rivals, verdict }) => {
      const keyOf = (crate: Crate): string => `${crate.binaryId} ${verdict.name}`;
      const open = rivals.filter((crate) => !this.verdicts.has(keyOf(crate)));
      const latest =
        open.length > 1 && [...this.told].findLast((key) => open.some((crate) => keyOf(crate) === key));
      const sure = final || open.length < 2 || verdict.status === "skipped";
      const crate =
        open.find((rival) => keyOf(rival) === latest) ?? (sure ? (open[0] ?? rivals[0]) : undefined);
      if (!crate) return true;
      this.verdicts.set(keyOf(crate), { crate, verdict });
      this.record(keyOf(crate));
      return false;
    });
  }

  private endBlock(): void {
    const { key, text } = this.block ?? {};
    this.block = undefined;
    const output = String(text ?? "")
      .replace(HARNESS_LINES, "")
      .replace(/\n{3,}/g, "\n\n")
      .trim();
    if (key === undefined || output === "") return;
    this.outputs.set(key, `${output}\n`);
    this.record(key);
  }

  private readEvent({ type, event = "", name = "", exec_time, stdout, reason }: Partial<NextestEvent>): void {
    const [, owner, target, test = "", attempt] = /^(.+?)::(.+?)\$(.+?)(?:#(\d+))?$/.exec(name) ?? [];
    const status = STATUSES[event];
    const rivals = this.job.crates.filter(
      (crate) => crate.owner.name === owner && crate.target.name === target,
    );
    if (type !== "test" || !status) return;
    const ignoring = rivals.filter((crate) => rustData(crate.locate(test).position ?? {}).ignored);
    const holding = rivals.filter((crate) => crate.locate(test).rest.length === 0);
    const candidates =
      status !== "skipped" ? rivals : ([ignoring, holding].find((some) => some.length > 0) ?? rivals);
    const asked = candidates.filter(
      (crate) => status !== "skipped" || this.job.whole || this.recorder.asksFor(crate, test),
    );
    if (asked.length === 0) return;
    const durationMs = exec_time === undefined ? undefined : Math.round(exec_time * 1000);
    // Only the last try has an event.
    const flaky = Number(attempt) > 1;
    this.unplaced.push({
      rivals: asked,
      verdict: { name: test, status, durationMs, flaky, output: stdout || reason || "" },
    });
    this.place(false);
  }

  /** The JSON misses some ignored tests, and the text also calls those skipped that a filter left out. */
  private readSkip(crate: Crate, name: string): boolean {
    const { position } = crate.locate(name);
    if (!position || !rustData(position).ignored || !this.recorder.asksFor(crate, name)) return false;
    this.recorder.record({ crate, docs: false }, { name, status: "skipped", output: "" });
    return true;
  }

  private record(key: string): void {
    const { crate, verdict } = this.verdicts.get(key) ?? {};
    if (!crate || !verdict) return;
    this.recorder.record(
      { crate, docs: false },
      { ...verdict, output: this.outputs.get(key) ?? verdict.output },
    );
  }
}
