import { stripVTControlCharacters } from "node:util";
import { BoundedText } from "../../../base/bounded-text.ts";
import type { Status } from "../../../tree/types.ts";
import { Build, parseObject } from "./build.ts";
import type { Crate } from "./crate.ts";
import type { Job } from "./jobs.ts";
import type { Verdict } from "./libtest.ts";
import type { Recorder } from "./recorder.ts";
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
/** What libtest prints around the one test that nextest has it run. */
const HARNESS_LINES =
  /^(running 1 test|test \S+ (- should panic )?\.\.\. \w+|test result: .*)\n|^failures:\n(?: {4}\S+\n)?/gm;

/** Reads nextest. Its JSON gives the verdicts, but only its text has what passing tests printed. */
export class NextestReader {
  private readonly build: Build;
  private readonly verdicts = new Map<string, { crate: Crate; verdict: Verdict }>();
  private readonly outputs = new Map<string, string>();
  private block?: { key: string; text: BoundedText };

  constructor(
    private readonly job: Job,
    private readonly recorder: Recorder,
  ) {
    this.build = new Build(job, recorder.report);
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
    const crate = this.job.crates.find((candidate) => binaryId(candidate) === binary);
    const skipped = crate && name && plain.trimStart().startsWith("SKIP");
    if (skipped && !this.readSkip(crate, name)) return;
    this.recorder.report.print(`${line}\n`);
    if (crate || /^ {0,3}[^\s]/.test(plain.replace(/^ {2}(stdout|stderr|output) .*/, ""))) this.onExit();
    if (crate) this.block = { key: `${binary} ${name}`, text: new BoundedText() };
    else if (plain === "" || plain.startsWith("    ")) this.block?.text.add(`${plain.slice(4)}\n`);
  };

  /** Also ends the output of one test. */
  onExit = (): void => {
    const { key, text } = this.block ?? {};
    this.block = undefined;
    const output = String(text ?? "")
      .replace(HARNESS_LINES, "")
      .replace(/\n{3,}/g, "\n\n")
      .trim();
    if (key === undefined || output === "") return;
    this.outputs.set(key, `${output}\n`);
    this.record(key);
  };

  private readEvent({ type, event = "", name = "", exec_time, stdout, reason }: Partial<NextestEvent>): void {
    const [, owner, target, test = ""] = /^(.+?)::(.+?)\$(.+?)(?:#\d+)?$/.exec(name) ?? [];
    const status = STATUSES[event];
    const rivals = this.job.crates.filter(
      (crate) => crate.owner.name === owner && crate.target.name === target,
    );
    // A library and a binary may have one name, and the event does not say which it means.
    const crate = rivals.find((rival) => rival.locate(test).rest.length === 0) ?? rivals[0];
    if (type !== "test" || !status || !crate) return;
    if (status === "skipped" && !this.job.whole && !this.recorder.asksFor(crate, test)) return;
    const key = `${binaryId(crate)} ${test}`;
    const durationMs = exec_time === undefined ? undefined : Math.round(exec_time * 1000);
    this.verdicts.set(key, {
      crate,
      verdict: { name: test, status, durationMs, output: stdout || reason || "" },
    });
    this.record(key);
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

function binaryId({ owner, target: { kind, name } }: Crate): string {
  if (kind === "lib") return owner.name;
  return kind === "test" ? `${owner.name}::${name}` : `${owner.name}::${kind}/${name}`;
}
