import { flatten, place, type Task } from "../../../../reporters/javascript/placement.cjs";
import type { Position } from "../../../tree/types.ts";
import { type Exit, type Outcome, type Report, type RunRequest, UserError } from "../../contract.ts";
import { outcomeOf, type RunnerEvent } from "../../events.ts";
import { definitionsOf } from "./selection.ts";

const FOUND_NO_FILES = /^No (tests|test files) found/m;
const RANK = { skipped: 0, passed: 1, failed: 2 };

/** Places the events of reporters/javascript in the tree. */
export class JavaScriptReader {
  private readonly report: Report;
  /** For each run of a file, the position of each task. */
  private readonly places = new Map<string, (Position | undefined)[]>();
  /** A position can stand for several tasks: a file may run in several projects, and a `describe` in a loop. */
  private readonly outcomes = new Map<Position, Map<string, Outcome>>();
  /** Whether each file that the runner has spoken of has a failure. */
  readonly failedFiles = new Map<string, boolean>();

  constructor(
    private readonly request: RunRequest,
    private readonly runner: string,
  ) {
    this.report = request.report;
  }

  onEvent = (event: RunnerEvent): void => {
    if (event.event === "error") return;
    const failed = event.event === "result" && event.status === "failed";
    this.failedFiles.set(event.file, failed || this.failedFiles.get(event.file) === true);
    const file = this.report.file(event.file);
    if (!file) return;
    const { project, index, tasks } = event.detail ?? {};
    const run = `${project}\0${event.file}`;
    if (event.event === "collected") {
      this.places.set(run, this.positionsOf(file, tasks as Task[]));
      return;
    }
    const position = typeof index === "number" ? this.places.get(run)?.[index] : file;
    if (!position) return;
    if (event.event === "result") this.record(position, `${run}\0${index}`, outcomeOf(event));
    else this.report.started(position);
  };

  /** A runner that fails before any file ends with a stack trace, which would hide its message. */
  onExit = ({ code, tail }: Exit): void => {
    if (code !== 1 || this.failedFiles.size > 0) return;
    if (FOUND_NO_FILES.test(tail)) {
      const names = this.request.targets.map(({ name }) => name).join(", ");
      throw new UserError(
        `${this.runner} ran nothing: its config does not take ${names} for tests. :Neotest why shows the config and the command.`,
      );
    }
    const lines = tail.split("\n").filter((line) => line.trim() && !/^\s+at /.test(line));
    const cause = Math.max(
      0,
      lines.findIndex((line) => /^\W*\w*Error\b|\bERROR\b/.test(line)),
    );
    const message = lines.slice(cause).join("\n");
    if (message) this.request.report.fault({ message });
  };

  private positionsOf(file: Position, tasks: Task[]): (Position | undefined)[] {
    const places = place(definitionsOf(file), tasks);
    return flatten(tasks).map((task, index) => {
      if (task.leftOut) return undefined;
      let position = file;
      for (const step of places[index] ?? []) {
        const id = file.path + step.id;
        position =
          step.name === undefined
            ? (this.report.position(id) ?? position)
            : this.report.child(position, { id, type: step.type, name: step.name });
      }
      return position;
    });
  }

  /** The worst outcome stands, so that a pass in one project hides no failure in another. */
  private record(position: Position, source: string, outcome: Outcome): void {
    const bySource = this.outcomes.get(position) ?? new Map<string, Outcome>();
    // Only a failure's text can be needed again.
    const kept = outcome.status === "failed" ? outcome : { ...outcome, output: undefined };
    this.outcomes.set(position, bySource.set(source, kept));
    const worse = [...bySource.values()].find(({ status }) => RANK[status] > RANK[outcome.status]);
    this.report.result(position, worse ?? outcome);
  }
}
