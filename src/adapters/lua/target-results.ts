import { ELSEWHERE } from "../../tree/ids.ts";
import { subtree } from "../../tree/navigate.ts";
import type { Draft, Position, Status } from "../../tree/types.ts";
import type { Exit, Outcome, PlanReport, Report } from "../contract.ts";
import type { LuaResult } from "./calls.ts";
import { outcomeOf } from "./outcome.ts";
import { LuaPlacement } from "./placement.ts";
import type { SpecOutcomes, SpecProcess } from "./spec-outcomes.ts";

const TAIL_LINES = 12;
/** Stands for a job where a status is filled in. Real jobs count from 1. */
const FILLED_IN = 0;

/** The results that a Lua adapter has given for one target, across all of the target's specs. */
export class TargetResults {
  /** Undefined where the adapter's result made no sense. */
  private readonly outcomes = new Map<Position, Outcome | undefined>();
  private readonly placement: LuaPlacement;
  private processesLeft = 0;
  /** Whether `results`, and not only a stream, said anything about the target. */
  private answered = false;
  private badExit?: Exit;

  constructor(
    private readonly adapter: string,
    private readonly report: PlanReport,
    readonly target: Position,
    private readonly specOutcomes: SpecOutcomes,
  ) {
    this.placement = new LuaPlacement(report, target);
  }

  expectProcess(): void {
    this.processesLeft++;
  }

  /** Shows a streamed result. */
  show(job: SpecProcess, result: LuaResult, processOutput: string): void {
    const outcome = outcomeOf(result, processOutput);
    for (const position of outcome ? this.placement.find(result.id) : []) {
      this.specOutcomes.record(job, position, outcome as Outcome);
    }
  }

  add(parentId: string, draft: Draft & { id: string }): void {
    const [parent] = this.placement.find(parentId);
    if (parent) this.placement.add(parent, draft);
  }

  /** Records one process's results. After the last process, it fills in the positions that have no result. */
  conclude(job: SpecProcess, results: LuaResult[], exit: Exit): void {
    const given = new Map<Position, Outcome>();
    let nonsense: string | undefined;
    const note = (result: LuaResult, positions: Position[]): void => {
      const outcome = outcomeOf(result, exit.outputPath);
      for (const position of positions) {
        if (outcome) given.set(position, outcome);
        else nonsense ??= `${JSON.stringify(result.status) ?? "no status"} for ${position.name}`;
        if (this.outcomes.get(position)?.status !== "failed") this.outcomes.set(position, outcome);
        this.placement.confirm(position);
        this.answered ||= !!result.final && this.placement.isInTarget(position);
      }
    };
    const unknown = results.filter(({ id }) => this.placement.find(id).length === 0);
    for (const result of results) note(result, this.placement.find(result.id));
    const known = new Map(given);
    // A Lua table has no order.
    unknown.sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
    for (const result of unknown) note(result, this.placeFor(result, known, exit));

    for (const [position, outcome] of given) {
      this.specOutcomes.record(job, position, this.withoutEcho(position, outcome));
    }
    if (nonsense) {
      this.report.warn(`The ${this.adapter} adapter gave ${nonsense}, not passed, failed or skipped.`);
    }
    if (exit.code !== 0) this.badExit = exit;
    if (--this.processesLeft === 0) this.fillIn(job.report, this.badExit ?? exit);
  }

  /**
   * Adapters also give one test under several ids, and a test's cases beside the test. So an unknown id
   * is added only where it says something new.
   */
  private placeFor(result: LuaResult, known: Map<Position, Outcome>, exit: Exit): Position[] {
    const outcome = outcomeOf(result, exit.outputPath);
    // Runners also report tests that a filter excluded as skipped.
    if (!outcome || outcome.status === "skipped") return [];
    const { above = this.target, rest } = this.placement.nearest(result.id);
    const covering = above.type === "test" ? known.get(above)?.status : undefined;
    const isBelow = rest !== result.id && above.type !== "dir";
    const words = JSON.stringify(outcome.errors);
    const isShown = (other: Outcome): boolean =>
      other.status === "failed" && JSON.stringify(other.errors) === words;
    const isNews =
      outcome.status === "failed"
        ? covering !== "failed" && (isBelow || ![...known.values()].some(isShown))
        : isBelow && !covering && this.placement.isInTarget(above);
    return isNews ? [this.placement.add(above, { type: "test", name: rest, id: result.id })] : [];
  }

  /**
   * Adapters rely on this: a test with no result fails or is skipped with what was run, and fails if `results`
   * gave nothing. A file without tests is skipped. But only the adapter's own word makes a test pass.
   */
  private fillIn(report: Report, { code, tail, outputPath }: Exit): void {
    const positions = subtree(this.target);
    const status = this.answered ? this.statusOfTarget(positions) : undefined;
    const unreported = positions.filter(
      (position) =>
        !this.outcomes.has(position) &&
        !this.specOutcomes.worst(position) &&
        position.name !== ELSEWHERE &&
        this.placement.isPresent(position) &&
        !position.children.some((child) => this.placement.isPresent(child)),
    );
    // A file that could not be parsed may hold anything.
    const isEmptyFile = ({ type, problem }: Position): boolean => type === "file" && !problem;
    const missing = unreported.filter((position) => !isEmptyFile(position));
    const broke = code !== 0 && status !== "failed" && !this.outcomes.get(this.target);
    const fill = (position: Position, as: Status, errored?: boolean): void =>
      this.specOutcomes.record({ job: FILLED_IN, report }, position, { status: as, errored, outputPath });

    if (!broke) for (const file of unreported.filter(isEmptyFile)) fill(file, "skipped");
    if (!this.answered) for (const position of missing) fill(position, "failed", true);
    else if (status && status !== "passed") for (const position of missing) fill(position, status);

    if (missing.length === 0 || (this.answered && !broke)) return;
    const ending = tail ? `:\n${tail.split("\n").slice(-TAIL_LINES).join("\n")}` : ", with no output.";
    const what = this.outcomes.size === 0 ? this.target.name : describe(missing);
    const message = `The ${this.adapter} adapter gave no result for ${what}. Its command exited with code ${code}${ending}`;
    this.report.warn(message);
    if (this.answered) report.fault({ message }, this.target);
  }

  private statusOfTarget(positions: Position[]): Status | undefined {
    const own = this.outcomes.get(this.target)?.status;
    if (own && own !== "passed") return own;
    const all = positions.flatMap((position) => this.outcomes.get(position)?.status ?? []);
    if (all.length === 0) return undefined;
    return all.includes("failed") ? "failed" : "passed";
  }

  /**
   * A group failure that only repeats its tests' failures would remain after those tests are fixed. So the result is
   * kept for its output, with a status that lets the tests decide.
   */
  private withoutEcho(position: Position, outcome: Outcome): Outcome {
    if (position.type === "test" || outcome.status !== "failed") return outcome;
    const below = subtree(position).filter(({ type }) => type === "test");
    const failures = below.map((test) => this.outcomes.get(test)).filter((one) => one?.status === "failed");
    const messages = new Set(failures.flatMap((one) => one?.errors ?? []).map(({ message }) => message));
    const echoes =
      failures.length > 0 && (outcome.errors ?? []).every(({ message }) => messages.has(message));
    return echoes ? { ...outcome, status: "skipped", errors: undefined } : outcome;
  }
}

const describe = ([first, ...others]: Position[]): string =>
  `${first?.name}${others.length > 0 ? ` and ${others.length} more` : ""}`;
