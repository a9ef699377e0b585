import { BoundedText } from "../../../base/bounded-text.ts";
import type { RunnerCounts, Status } from "../../../tree/types.ts";

export interface Verdict {
  name: string;
  status: Status;
  durationMs?: number;
  flaky?: boolean;
  /** Absent until the binary has printed its summary. */
  output?: string;
}

/** A list of names under "successes:" or "failures:", or a test's imitation of one. */
interface Listing {
  heading: string;
  names: string[];
  /** The test whose output it follows. */
  after?: string;
}

const STATUSES: Record<string, Status> = { ok: "passed", FAILED: "failed", ignored: "skipped" };
/** libtest-mimic puts a trial's kind before its name, and pads the others. */
const TEST_LINE = /test +(?:\[[^\]]*\] +)?(\S.*?)(?: - (?:should panic|compile fail|compile))? +\.\.\. (.*)$/;
const OUTCOME = /^(ok|FAILED|ignored)(?:, (.*?))?(?: <([\d.]+)s>)?$/;
const SUMMARY = /^test result: \w+\. (\d+) passed; (\d+) failed; (\d+) ignored; (\d+) measured/;

/**
 * Reads one run of libtest with `--show-output`. A test's subprocess can print anything among the lines
 * that stream, so those are provisional, and the lists before the summary have the last word.
 */
export class LibtestRun {
  /** Set once the summary has been read. */
  verdicts?: Verdict[];
  /** The summary's sums. */
  counts?: Required<RunnerCounts>;
  readonly streamed = new Map<string, Verdict>();
  /** With one thread, a test's name is printed before it runs. */
  unfinished?: string;
  /** What the tests printed past libtest's capture. */
  readonly uncaptured = new BoundedText();
  private announced?: number;
  private readonly outputs = new Map<string, BoundedText>();
  private readonly listings: Listing[] = [];
  private listing?: Listing;
  private section?: string;

  /** Gives the verdict that the line holds, if it does. `plain` is the line without colours. */
  read(line: string, plain: string): Verdict | undefined {
    if (this.announced === undefined) {
      const count = /^running (\d+) tests?$/.exec(plain)?.[1];
      if (count) this.announced = Number(count);
      else if (plain !== "") this.uncaptured.add(`${line}\n`);
      return undefined;
    }
    if (this.readSummary(plain)) return undefined;
    if (plain === "successes:" || plain === "failures:") {
      this.listing = { heading: plain, names: [], after: this.section };
      this.listings.push(this.listing);
    } else if (plain.startsWith("    ")) this.listing?.names.push(plain.slice(4));
    else this.listing = undefined;

    const header = this.listings.length > 0 ? /^---- (.+?)(?: stdout)? ----$/.exec(plain)?.[1] : undefined;
    if (header !== undefined && !this.outputs.has(header)) {
      this.section = header;
      this.outputs.set(header, new BoundedText());
    } else if (this.section !== undefined) this.outputs.get(this.section)?.add(`${line}\n`);
    else if (!this.listing) return this.readProgress(line, plain);
    return undefined;
  }

  private readProgress(line: string, plain: string): Verdict | undefined {
    const [, named, rest = plain] = (plain.includes(" ... ") && TEST_LINE.exec(plain)) || [];
    const name = named ?? this.unfinished;
    const [, word = "", reason, seconds] = OUTCOME.exec(rest) ?? [];
    const status = STATUSES[word];
    if (!status || name === undefined) {
      this.unfinished = name;
      this.uncaptured.add(`${named === undefined ? line : rest}\n`);
      return undefined;
    }
    if (name === this.unfinished) this.unfinished = undefined;
    const durationMs = seconds === undefined ? undefined : Math.round(Number(seconds) * 1000);
    const verdict = { name, status, durationMs, output: reason && `ignored: ${reason}\n` };
    const isFirst = !this.streamed.has(name);
    this.streamed.set(name, verdict);
    return isFirst ? verdict : undefined;
  }

  private readSummary(plain: string): boolean {
    const [passed = 0, failed = 0, ...others] = SUMMARY.exec(plain)?.slice(1).map(Number) ?? [];
    if (others.length === 0 || others.reduce((sum, count) => sum + count, passed + failed) !== this.announced)
      return false;
    const last = (heading: string, count: number): Listing | undefined =>
      this.listings.findLast((listing) => listing.heading === heading && listing.names.length === count);
    const [failures, successes] = [
      failed > 0 ? last("failures:", failed) : undefined,
      last("successes:", passed),
    ];
    if (failed > 0 && !failures) return false;
    const verdicts = new Map<string, Verdict>();
    for (const verdict of this.streamed.values()) {
      // Another harness may list no successes.
      if (verdict.status === "skipped" || !successes) verdicts.set(verdict.name, verdict);
    }
    for (const [listing, status] of [
      [successes, "passed"],
      [failures, "failed"],
    ] as const) {
      for (const name of listing?.names ?? []) {
        const printed = String(this.outputs.get(name) ?? "");
        const end = listing?.after === name ? printed.lastIndexOf(`${listing.heading}\n    `) : undefined;
        const output = printed.slice(0, end).replace(/^\n+|\n+$/g, "");
        verdicts.set(name, {
          name,
          status,
          durationMs: this.streamed.get(name)?.durationMs,
          output: output && `${output}\n`,
        });
      }
    }
    this.counts = { passed, failed, skipped: others[0] ?? 0 };
    this.verdicts = [...verdicts.values()];
    return true;
  }
}
