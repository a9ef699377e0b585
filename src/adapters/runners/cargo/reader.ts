import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Exit, ProcessRequest, Report } from "../../contract.ts";
import { Build } from "./build.ts";
import { panicked } from "./failures.ts";
import type { CargoJob } from "./jobs.ts";
import { LibtestRun, type Verdict } from "./libtest.ts";
import { Recorder, type TestBinary } from "./recorder.ts";

/** Reads `cargo test`, which builds, and then runs one binary after another. */
export class CargoTestReader {
  readonly build: Build;
  private readonly report: Report;
  private current?: { source: TestBinary; run: LibtestRun };
  readonly recorder: Recorder;
  private readonly counts = { passed: 0, failed: 0, skipped: 0 };
  private anyVerdict = false;
  private anyCrash = false;

  /** `source` is given where its binary is started without Cargo. */
  constructor(
    private readonly job: CargoJob,
    { report, values }: Pick<ProcessRequest, "report" | "values">,
    source?: TestBinary,
  ) {
    this.report = report;
    this.build = new Build(job, report);
    this.recorder = new Recorder(report, job, values);
    if (source) this.current = { source, run: new LibtestRun() };
  }

  onLine = (line: string): void => {
    if (!this.current && this.build.read(line)) return;
    this.report.print(`${line}\n`);
    // libtest ends a colour as terminfo says, which may select a character set too.
    const plain = stripVTControlCharacters(line.replaceAll("\x1b(B", "").replaceAll("\x0f", ""));
    const source = this.announced(plain);
    if (source) {
      this.endBinary();
      this.current = { source, run: new LibtestRun() };
    } else if (this.current) this.readTests(this.current, line, plain);
  };

  onExit = ({ code }: Exit): void => {
    const crate = this.current?.source.crate;
    this.endBinary();
    // Under `--no-fail-fast` every binary starts, and a summary is read only if it counts all of its tests.
    this.report.finished(this.counts, (this.anyVerdict && !this.anyCrash) || undefined);
    if (this.job.kind !== "custom" || !crate || this.anyVerdict) return;
    const file = this.report.place({ file: crate.target.file, names: [] });
    const errors =
      code === 0 ? [] : [{ message: "Its own harness failed. :Neotest output shows the harness's output." }];
    this.report.result(file, { status: code === 0 ? "passed" : "failed", errors });
  };

  private announced(plain: string): TestBinary | undefined {
    const library = /^ +Doc-tests (\S+)$/.exec(plain)?.[1]?.replaceAll("-", "_");
    const documented = this.job.crates.find(({ target }) => target.kind === "lib" && target.name === library);
    if (documented) return { crate: documented, docs: true };
    if (!/^ +Running /.test(plain)) return undefined;
    const [, crate] = [...this.build.binaries].find(([file]) => plain.includes(path.basename(file))) ?? [];
    return crate && { crate, docs: false };
  }

  private readTests(current: { source: TestBinary; run: LibtestRun }, line: string, plain: string): void {
    // rustdoc runs the doc tests that it could merge, and then the rest.
    if (current.run.verdicts && !/^running \d+ tests?$/.test(plain)) return;
    if (current.run.verdicts) current.run = new LibtestRun();
    const { source, run } = current;
    const streamed = run.read(line, plain);
    if (streamed && this.recorder.expects(source, streamed.name)) this.recorder.record(source, streamed);
    for (const status of ["passed", "failed", "skipped"] as const)
      this.counts[status] += run.counts?.[status] ?? 0;
    const uncaptured = run.verdicts ? String(run.uncaptured).trim() : "";
    if (!source.docs) this.recorder.log(source.crate, uncaptured);
    for (const verdict of run.verdicts ?? []) {
      this.anyVerdict = true;
      // With `--nocapture`, the process's output stands in for the test's.
      const output = verdict.output || (uncaptured ? undefined : "");
      const evidence = panicked(uncaptured, verdict.name) ? `${uncaptured}\n${output ?? ""}` : (output ?? "");
      this.recorder.record(source, { ...verdict, output }, evidence);
    }
  }

  private endBinary(): void {
    const { source, run } = this.current ?? {};
    this.current = undefined;
    if (!source || !run || run.verdicts || (!source.crate.target.harness && run.streamed.size === 0)) return;
    this.anyVerdict = true;
    this.anyCrash = true;
    // Helpers such as trybuild print lines like libtest's, with a file in the place of a Rust path.
    const isOwn = ({ name }: Verdict): boolean =>
      source.docs || !source.crate.target.harness || !/[./\\]/.test(name);
    for (const verdict of [...run.streamed.values()].filter(isOwn)) this.recorder.record(source, verdict);
    const said = stripVTControlCharacters(String(run.uncaptured));
    const overflowed = /^thread '(.+)'.* has overflowed its stack/m.exec(said)?.[1];
    const culprit = [overflowed, run.unfinished].find((name) => name && this.recorder.expects(source, name));
    this.recorder.crashed(source, culprit, said.slice(-4000).trim());
  }
}
