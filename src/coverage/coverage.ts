import { setImmediate as nextTurn } from "node:timers/promises";
import { UserError } from "../adapters/contract.ts";
import { linesOf } from "../base/line-diff.ts";
import { readText } from "../base/project-files.ts";
import { statOf } from "../discovery/stamp.ts";
import type { Suites } from "../discovery/suites.ts";
import { type PathMapping, readReport } from "./exchange.ts";
import { lcovRecord, writeLcov } from "./export.ts";
import { LineSet } from "./line-set.ts";
import { type LineTests, testsOfLine } from "./line-tests.ts";
import { coverageOf, type FileCoverage, sourcesOf } from "./lines.ts";
import { CoverageModel, type TestCoverage } from "./model.ts";
import { type ReportRow, reportRows, type Totals, totalsOf } from "./report.ts";
import type { CoverageStore } from "./store.ts";

export interface CoverageServices {
  suites: Suites;
  store?: CoverageStore;
  cwd(): string;
  /** The coverage of any file may have changed. */
  changed(): void;
}

/** How many files were loaded, and the names of those that were left out. */
export interface LoadSummary {
  files: number;
  missing: string[];
  ambiguous: string[];
}

const FILES_AT_ONCE = 50;
const LOADED = "loaded:";

/** The coverage of every suite, and of loaded reports, as the editor asks for it. */
export class Coverage {
  private readonly models = new Map<string, CoverageModel>();

  constructor(private readonly services: CoverageServices) {}

  /** A suite's coverage, which is read from the store on first use. */
  of({ id, root }: { id: string; root: string }): CoverageModel {
    const { store } = this.services;
    const known = this.models.get(id);
    // A store that could not be read is tried again, until a new measurement takes its place in this editor.
    if (known && (known.files.size > 0 || !store?.isUnreadable(id))) return known;
    const model = store?.read(id) ?? known ?? new CoverageModel(id, root);
    this.models.set(id, model);
    return model;
  }

  updated(model: CoverageModel): void {
    this.services.store?.replace(model.id, model);
    this.services.changed();
  }

  /** `text` is that of a modified buffer. */
  file(file: string, text: string | undefined = readText(file)): FileCoverage | undefined {
    const sources = text === undefined ? [] : sourcesOf(this.all(), file, text);
    return sources.length > 0
      ? coverageOf(sources, file, (model, entry) => this.fails(model, entry))
      : undefined;
  }

  tests(file: string, row: number, list: boolean, text: string = readText(file) ?? ""): LineTests {
    return testsOfLine(sourcesOf(this.all(), file, text), file, row, this.services.suites, list);
  }

  async report(): Promise<ReportRow[]> {
    const totals = new Map<string, Totals>();
    await this.eachFile((file, coverage) => totals.set(file, totalsOf(coverage)));
    return reportRows(totals);
  }

  clear(): void {
    for (const { id, root } of this.all()) {
      this.services.store?.update(id, () => undefined);
      this.models.set(id, new CoverageModel(id, root));
    }
    this.services.store?.saveNow();
    this.services.changed();
  }

  /** Merges the reports. They replace earlier reports for the files that they name. */
  async load(reports: { path: string; mappings: PathMapping[] }[]): Promise<LoadSummary> {
    const merged = new Map<string, { lines: LineSet; ran: LineSet; written: number }>();
    const [missing, ambiguous]: [string[][], string[][]] = [[], []];
    for (const { path: report, mappings } of new Map(reports.map((one) => [one.path, one])).values()) {
      const loaded = await readReport(report, this.services.cwd(), mappings);
      const written = statOf(report)?.mtimeMs ?? 0;
      missing.push(loaded.missing);
      ambiguous.push(loaded.ambiguous);
      for (const [file, entries] of loaded.found) {
        const sum = merged.get(file) ?? { lines: LineSet.NONE, ran: LineSet.NONE, written };
        for (const { measurable, ran } of entries) {
          sum.lines = sum.lines.with(LineSet.of(measurable), "max");
          sum.ran = sum.ran.with(LineSet.of(ran), "sum");
        }
        merged.set(file, { ...sum, written: Math.min(sum.written, written) });
      }
    }
    const model = this.loaded();
    const lineSets = new Map([...model.entries.values()].flatMap((entry) => [...entry.lineSets]));
    for (const [file, { lines, ran, written }] of merged) {
      const text = readText(file) ?? "";
      // A report does not say which text it measured. It cannot match a file that is newer than it, or too short.
      const doubtful = (statOf(file)?.mtimeMs ?? 0) > written || lines.touches(linesOf(text).length, 2 ** 32);
      model.dropFile(file);
      model.files.set(file, { text, measurable: lines, entries: new Set(), doubtful });
      lineSets.set(file, ran);
    }
    model.put({ owners: [], outside: false, outdated: false, lineSets });
    this.updated(model);
    return { files: merged.size, missing: missing.flat(), ambiguous: ambiguous.flat() };
  }

  /** Writes LCOV, without the lines that have changed since they were measured. */
  async export(target: string, force: boolean): Promise<{ files: number }> {
    const records: string[] = [];
    await this.eachFile((file, coverage) => records.push(lcovRecord(file, coverage)));
    if (records.length === 0) throw new UserError("There is no coverage to export. Run with coverage first.");
    writeLcov(target, records.join(""), force);
    return { files: records.length };
  }

  private async eachFile(visit: (file: string, coverage: FileCoverage) => void): Promise<void> {
    const files = [...new Set(this.all().flatMap((model) => [...model.files.keys()]))].sort();
    for (const [index, file] of files.entries()) {
      if (index % FILES_AT_ONCE === FILES_AT_ONCE - 1) await nextTurn();
      const coverage = this.file(file);
      if (coverage?.lines.length) visit(file, coverage);
    }
  }

  private loaded(): CoverageModel {
    const root = this.services.cwd();
    return this.of({ id: LOADED + root, root });
  }

  private all(): CoverageModel[] {
    return [...this.services.suites.all().map((suite) => this.of(suite)), this.loaded()];
  }

  /**
   * A group's entry may come from any of its tests, so only a test's own entry shows that a failing test ran a line.
   */
  private fails(model: CoverageModel, { owners, outside }: TestCoverage): boolean {
    const node =
      owners.length === 1 && !outside
        ? this.services.suites.get(model.id)?.tree.get(owners[0]?.id ?? "")
        : undefined;
    return node?.type === "test" && node.state.result?.status === "failed";
  }
}
