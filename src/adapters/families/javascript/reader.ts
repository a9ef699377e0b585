import { dirname } from "node:path";
import { flatten, type Place, place, type Task } from "../../../../reporters/javascript/placement.cjs";
import type { Position, TestError } from "../../../tree/types.ts";
import { FILTERED_OUT, type Report } from "../../contract.ts";
import { outcomeOf, type ResultEvent, type RunnerEvent, type TestAddress } from "../../events.ts";
import { withCompilerPlace } from "./compile-errors.ts";
import { stringsOf } from "./manifest.ts";
import { definitionsOf, INNER } from "./selection.ts";

/** Places the events of reporters/javascript in the tree. */
export class JavaScriptReader {
  /** Whether each file that the runner has reported has a failure. */
  readonly heardOf = new Map<string, boolean>();
  /** How many tests the runner calls skipped only because they were not asked for. */
  leftOut = 0;
  /** How many failures the runner has reported. */
  failures = 0;
  /** Why the hook gave up, if it did. */
  hookFailure?: string;
  /** For each run of a file, the path of positions down to each task. */
  private readonly places = new Map<string, Place[][]>();
  /**
   * The task that last reported on each position. A position can stand for several tasks, since a file may run in
   * several projects.
   */
  private readonly origins = new Map<Position, string>();

  constructor(private readonly report: Report) {}

  onEvent = (event: RunnerEvent): typeof FILTERED_OUT | undefined => {
    if (event.event === "error") {
      if (event.detail?.hook) this.hookFailure = event.message;
      else {
        this.failures++;
        const error = { message: event.message, frames: event.detail?.frames as TestError["frames"] };
        this.report.fault(withCompilerPlace(error, this.report.root.path));
      }
      return undefined;
    }
    const failed = event.event === "result" && event.status === "failed";
    this.failures += Number(failed);
    this.heardOf.set(event.file, failed || this.heardOf.get(event.file) === true);
    const { project, index, tasks, widened, interrupted, onlyPlaces } = event.detail ?? {};
    const all = flatten((tasks ?? []) as Task[]);
    this.leftOut += all.filter((task) => task.leftOut && !task.children).length;
    // The core finds a place for the results of a file outside the root.
    const file = this.report.file(event.file);
    if (!file) return undefined;
    const run = `${project}\0${event.file}`;
    if (event.event === "collected") {
      const places = place(definitionsOf(file), tasks as Task[]);
      this.places.set(run, places);
      if (onlyPlaces) return undefined;
      for (const [at, task] of all.entries()) if (!task.leftOut) this.positionAt(file, places[at]);
      if (widened) this.report.warn("No test is defined at the cursor, so all of the group around it runs.");
      return undefined;
    }
    const position = this.positionOf(event);
    if (!position) return undefined;
    if (event.event === "result") return this.record(position, `${run}\0${index}`, event);
    if (interrupted) this.report.interrupted(position);
    else this.report.started(position);
    return undefined;
  };

  positionOf = ({
    file: path,
    detail: { project, index, below } = {},
  }: TestAddress): Position | undefined => {
    const file = this.report.file(path);
    const steps = typeof index === "number" ? this.places.get(`${project}\0${path}`)?.[index] : [];
    if (!file || !steps) return undefined;
    return stringsOf(below).reduce(
      (above, name) => this.report.child(above, { type: "test", name, data: INNER }),
      this.positionAt(file, steps),
    );
  };

  private positionAt(file: Position, steps: Place[] = []): Position {
    return steps.reduce((above, step) => {
      const id = file.path + step.id;
      return step.name === undefined
        ? (this.report.position(id) ?? above)
        : this.report.child(above, { id, type: step.type, name: step.name });
    }, file);
  }

  /** A task's second result replaces its first, and never another task's. */
  private record(position: Position, origin: string, event: ResultEvent): typeof FILTERED_OUT | undefined {
    const retry = event.retry && this.origins.get(position) === origin;
    if (event.retry && !retry && event.status !== "failed") return FILTERED_OUT;
    this.origins.set(position, origin);
    const errors = event.errors?.map((error) => withCompilerPlace(error, dirname(event.file)));
    this.report.result(position, { ...outcomeOf(event), errors, retry });
    return undefined;
  }
}
