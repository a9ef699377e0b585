import { subtree } from "../../tree/navigate.ts";
import type { Draft, Position, Status } from "../../tree/types.ts";
import type { Exit, Outcome, Report } from "../contract.ts";
import type { LuaResult } from "./calls.ts";
import { outcomeOf } from "./outcome.ts";
import { ownId } from "./positions.ts";

const TAIL_LINES = 12;

/** What an adapter has said about one position that it was asked to run, over all the specs that it gave. */
export class Tally {
  /** Undefined where the adapter's result made no sense. */
  private readonly outcomes = new Map<Position, Outcome | undefined>();
  private readonly added = new Set<Position>();
  private index?: Map<string, Position[]>;
  private processesLeft = 0;

  constructor(
    private readonly adapter: string,
    readonly report: Report,
    readonly target: Position,
  ) {}

  expectProcess(): void {
    this.processesLeft++;
  }

  /** Shows a streamed result. */
  show(result: LuaResult, processOutput: string): void {
    const outcome = outcomeOf(result, processOutput);
    for (const position of outcome ? this.find(result.id) : []) {
      this.report.result(position, { ...(outcome as Outcome), retry: true });
    }
  }

  add(parentId: string, { type, name, id }: Draft & { id: string }): void {
    const [parent] = this.find(parentId);
    if (!parent) return;
    this.added.add(this.report.child(parent, { type, name, id, data: { id, added: true } }));
  }

  /** Records one process's results, and after the last one fills in the positions that have none. */
  conclude(results: LuaResult[], exit: Exit): void {
    const given = new Set<Position>();
    let nonsense: string | undefined;
    for (const result of results) {
      const outcome = outcomeOf(result, exit.outputPath);
      for (const position of this.find(result.id)) {
        if (!outcome) nonsense ??= `${JSON.stringify(result.status) ?? "no status"} for ${position.name}`;
        this.outcomes.set(position, outcome);
        given.add(position);
      }
    }
    for (const position of given) {
      const outcome = this.outcomes.get(position);
      if (outcome) this.report.result(position, { ...this.withoutEcho(position, outcome), retry: true });
    }
    if (nonsense) {
      this.report.warn(`The ${this.adapter} adapter gave ${nonsense}, not passed, failed or skipped.`);
    }
    if (--this.processesLeft === 0) this.fillIn(exit);
  }

  /**
   * Adapters rely on this: a test with no result takes the status of what was run, and fails if there is
   * no result at all. A file without tests is skipped.
   */
  private fillIn({ code, tail, outputPath }: Exit): void {
    const positions = subtree(this.target);
    const status = this.statusOfTarget(positions);
    const silent = !positions.some((position) => this.outcomes.has(position));
    if (!status && !silent) return;
    let blamed = false;
    for (const position of positions) {
      const forgotten = position.data?.added && !this.added.has(position);
      const standsFor = position.children.some((child) => !child.data?.added || this.added.has(child));
      if (this.outcomes.has(position) || forgotten || standsFor) continue;
      const own = position.type === "file" ? "skipped" : status;
      this.report.result(position, { status: own ?? "failed", errored: !own, outputPath, retry: true });
      blamed ||= !own;
    }
    if (!blamed) return;
    const ending = tail ? `:\n${tail.split("\n").slice(-TAIL_LINES).join("\n")}` : ", with no output.";
    const what = `The ${this.adapter} adapter gave no result for ${this.target.name}`;
    this.report.warn(`${what}. Its command exited with code ${code}${ending}`);
  }

  private statusOfTarget(positions: Position[]): Status | undefined {
    const own = this.outcomes.get(this.target)?.status;
    if (own && own !== "passed") return own;
    const all = positions.flatMap((position) => this.outcomes.get(position)?.status ?? []);
    if (all.length === 0) return undefined;
    return all.includes("failed") ? "failed" : "passed";
  }

  /**
   * A group's failure that only repeats its tests' would outlive their mending. It is kept for its output,
   * with a status that leaves the last word to the tests.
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

  /** An id may stand for several positions, or for one outside the target. */
  private find(id: string): Position[] {
    if (!this.index) {
      this.index = new Map();
      for (const position of subtree(this.target)) {
        const alike = this.index.get(ownId(position));
        if (alike) alike.push(position);
        else this.index.set(ownId(position), [position]);
      }
    }
    const elsewhere = this.report.position(id);
    return this.index.get(id) ?? (elsewhere ? [elsewhere] : []);
  }
}
