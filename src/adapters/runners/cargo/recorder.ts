import { fileOf, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import type { ValueFeed } from "../../values.ts";
import { type Crate, isDocTest } from "./crate.ts";
import { errorsOf } from "./failures.ts";
import { type CargoJob, takes } from "./jobs.ts";
import type { Verdict } from "./libtest.ts";
import { logsIn } from "./logs.ts";

/** The tests of one binary: a crate's own, or its doc tests. */
export interface TestBinary {
  crate: Crate;
  docs: boolean;
}

/** Puts the verdicts of one process in the tree. */
export class Recorder {
  /** The tests whose process came to a proper end, and so wrote its coverage. Doc tests write none. */
  readonly finished = new Map<Crate, Set<Position>>();
  /** The test that was last recorded at each position. A file can be part of several crates. */
  private readonly recorded = new Map<Position, { crate: Crate; name: string; logged: boolean }>();

  constructor(
    private readonly report: Report,
    private readonly job: CargoJob,
    private readonly values?: ValueFeed,
  ) {}

  /** Whether the name is that of a test which is in the tree and was asked for. */
  expects({ crate, docs }: TestBinary, name: string): boolean {
    const place = docs ? crate.locateDoc(name) : crate.locate(name);
    return place.rest.length === 0 && takes(this.job, place);
  }

  asksFor(crate: Crate, name: string): boolean {
    return this.job.only?.includes(name) ?? takes(this.job, crate.locate(name));
  }

  /** `evidence` is searched for the cause of a failure, if the test's own output is not known. */
  record({ crate, docs }: TestBinary, verdict: Verdict, evidence = verdict.output): void {
    const { name, status, durationMs, output, flaky } = verdict;
    const position = crate.place(name, docs);
    const last = this.recorded.get(position);
    // A status streams before the test's output is known.
    const amends = last?.crate === crate && last.name === name;
    // The lines of a doc test are those of the program that rustdoc made of it.
    const logged = docs || (amends && last.logged) || this.log(crate, output ?? "", position);
    this.recorded.set(position, { crate, name, logged });
    if (!docs) this.finished.set(crate, (this.finished.get(crate) ?? new Set<Position>()).add(position));
    const known = status === "failed" && evidence !== undefined;
    const errors = known ? errorsOf(evidence, name, position, crate.owner) : undefined;
    const errored = known && docs && evidence.includes("Couldn't compile the test");
    this.report.result(position, { status, durationMs, output, errors, errored, flaky, amends });
  }

  /** Feeds the logs in some output, and tells whether there were any. */
  log(crate: Crate, output: string, test?: Position): boolean {
    const logs = this.values ? logsIn(output, crate.owner.workspaceDir) : [];
    if (logs.length > 0) this.values?.logged(test, logs);
    return logs.length > 0;
  }

  /** A binary ended without its summary. Unless the test is known, the files that it left unfinished fail. */
  crashed({ crate, docs }: TestBinary, culprit: string | undefined, said: string): void {
    if (!docs) this.finished.delete(crate);
    const inCrate = this.job.chosen.filter((part) => crate.mounts.some(({ file }) => file === part.path));
    const isLeft = (test: Position): boolean =>
      test.children.length === 0 && isDocTest(test) === docs && !this.recorded.has(test);
    const left = inCrate.filter((part) => subtree(part).some(isLeft));
    const files = (left.length > 0 ? left : inCrate).map(fileOf);
    const blamed = culprit === undefined ? files : [crate.place(culprit, docs)];
    const message = `The test binary ended before it had reported every test.\n${said}`.trim();
    for (const position of new Set(blamed.length > 0 ? blamed : [this.report.file(crate.target.file)])) {
      if (position) this.report.result(position, { status: "failed", errored: true, errors: [{ message }] });
    }
  }
}
