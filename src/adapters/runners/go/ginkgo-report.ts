import path from "node:path";
import type { Position, Status, TestError } from "../../../tree/types.ts";
import type { Outcome, Report } from "../../contract.ts";
import { framesIn, type PathOf } from "./frames.ts";
import { type Level, textOf } from "./ginkgo-focus.ts";
import { type GoData, goData } from "./names.ts";
import type { GoPackage } from "./package.ts";

type Location = { FileName?: string; LineNumber?: number; FullStackTrace?: string };
type Failure = { Message: string; Location: Location; ForwardedPanic?: string };

/** A spec, or a node such as `BeforeSuite`, in the file that `-ginkgo.json-report` names. */
interface SpecReport {
  ContainerHierarchyTexts: string[] | null;
  ContainerHierarchyLocations: Location[] | null;
  LeafNodeType: string;
  LeafNodeText: string;
  LeafNodeLocation: Location;
  State: string;
  RunTime: number;
  NumAttempts: number;
  MaxFlakeAttempts?: number;
  Failure?: Failure;
  AdditionalFailures?: { Failure: Failure }[];
  CapturedGinkgoWriterOutput?: string;
}

/** Every other state is a way to fail. */
const STATUSES: Record<string, Status> = { passed: "passed", skipped: "skipped", pending: "skipped" };

/** Gives the specs of one package their results, from the report that Ginkgo writes at the suite's end. */
export class GinkgoReport {
  private specs?: number;
  private cause?: string;

  constructor(
    private readonly tests: GoPackage,
    private readonly report: Report,
    private readonly pathOf: PathOf,
  ) {}

  /** False if the file is not whole yet. */
  read(text: string): boolean {
    let suites: { SpecReports: SpecReport[] | null }[];
    try {
      suites = JSON.parse(text);
    } catch {
      return false;
    }
    const nodes = suites.flatMap(({ SpecReports }) => SpecReports ?? []);
    const allSkipped = nodes.some(
      ({ LeafNodeType, State }) => /BeforeSuite/.test(LeafNodeType) && State === "skipped",
    );
    this.specs = 0;
    for (const node of nodes) {
      if (node.LeafNodeType !== "It") this.takeSuiteNode(node);
      // A spec that was skipped with no reason was left out by a filter or an early end.
      else if (node.State !== "skipped" || node.Failure || allSkipped) this.takeSpec(node);
    }
    return true;
  }

  /** Says why no spec has a result, where the test that starts them does not show it. */
  end(): void {
    const starter = this.tests.starterOf("ginkgo");
    if (!starter || !this.tests.ended.has(starter) || this.specs) return;
    if (this.specs === undefined) {
      this.report.warnOnce(
        `Ginkgo wrote no report, so only ${starter.name} has a status. Its specs have no result.`,
      );
    } else if (this.tests.hosts?.ginkgo) {
      const cause = this.cause ?? "a filter, or a focused spec elsewhere, left them out";
      this.report.warn(`Ginkgo ran none of the chosen specs: ${cause}. ${starter.name} has its output.`);
    }
  }

  private takeSuiteNode(node: SpecReport): void {
    const outcome = this.outcomeOf(node);
    if (outcome.status !== "failed") return;
    this.cause ??= `${node.LeafNodeType} failed`;
    const starter = this.tests.starterOf("ginkgo");
    for (const error of outcome.errors ?? []) this.report.fault(error, starter);
  }

  private takeSpec(spec: SpecReport): void {
    const locations = [...(spec.ContainerHierarchyLocations ?? []), spec.LeafNodeLocation];
    const levels = [...(spec.ContainerHierarchyTexts ?? []), spec.LeafNodeText].map((text, index) => {
      const { FileName = "", LineNumber = 0 } = locations[index] ?? {};
      return { text, file: this.pathOf(FileName), row: LineNumber - 1 };
    });
    if (STATUSES[spec.State] === "skipped" && this.tests.hosts?.ginkgo?.takes(levels) === false) return;
    const position = this.place(levels);
    this.report.result(position, this.outcomeOf(spec));
    this.tests.finished.add(position);
    this.specs = (this.specs ?? 0) + 1;
  }

  /** The listed position, or a child of the nearest one, named by the titles that the source does not show. */
  private place(levels: Level[]): Position {
    let listed: Position | undefined;
    const unshown: Level[] = [];
    for (const level of levels) {
      const found = listedAs(level, (listed ?? this.report.position(level.file))?.children ?? []);
      if (!found || goData(found).title === "varying") unshown.push(level);
      listed = found ?? listed;
    }
    if (listed?.type === "test" && unshown.length === 0) return listed;
    const own = levels.findLast(
      ({ file }) => file.endsWith("_test.go") && path.dirname(file) === this.tests.dir,
    );
    const starter = this.tests.starterOf("ginkgo") ?? this.report.position(this.tests.dir);
    const under = listed ?? (own && this.report.file(own.file)) ?? starter;
    const file = listed ? undefined : path.basename((own ?? levels.at(-1))?.file ?? "");
    const data: GoData = { framework: "ginkgo", text: textOf(levels), file };
    return this.report.place({ under, names: [textOf(unshown) || '""'], data });
  }

  private outcomeOf(spec: SpecReport): Outcome {
    const status = STATUSES[spec.State] ?? "failed";
    const failures = [spec.Failure, ...(spec.AdditionalFailures ?? []).map(({ Failure }) => Failure)];
    const errors = failures.flatMap((failure) => (failure ? this.errorOf(failure) : []));
    return {
      status,
      durationMs: Math.round(spec.RunTime / 1e6),
      errors: status === "failed" ? errors : [],
      blocked: /^Spec skipped because .* failed$/.test(spec.Failure?.Message ?? ""),
      flaky: status === "passed" && spec.NumAttempts > 1 && (spec.MaxFlakeAttempts ?? 0) > 1,
      output: (spec.CapturedGinkgoWriterOutput ?? "") + errors.map(({ message }) => `${message}\n`).join(""),
    };
  }

  private errorOf({ Message, ForwardedPanic, Location }: Failure): TestError {
    const place = { path: this.pathOf(Location.FileName ?? ""), line: (Location.LineNumber ?? 1) - 1 };
    const stack = framesIn(Location.FullStackTrace ?? "", this.pathOf);
    const from = stack.findIndex((frame) => frame.path === place.path && frame.line === place.line);
    return {
      message: ForwardedPanic ? `${Message}: ${ForwardedPanic}` : Message,
      frames: from < 0 ? [place, ...stack] : stack.slice(from),
    };
  }
}

/** The title decides where lines have moved since the build. */
function listedAs({ text, file, row }: Level, siblings: readonly Position[]): Position | undefined {
  const written = siblings.filter(
    (one) => one.range && one.path === file && goData(one).framework === "ginkgo",
  );
  const named = written.filter((one) => !goData(one).title && [one.name, `when ${one.name}`].includes(text));
  const computed = written.filter((one) => goData(one).title);
  return [...named, ...computed].find(({ range }) => range?.[0] === row) ?? (named[1] ? undefined : named[0]);
}
