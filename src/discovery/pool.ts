import { availableParallelism } from "node:os";
import type { Worker } from "node:worker_threads";
import { messageOf } from "../base/text.ts";
import type { ParseAnswer, ParseJob } from "./job.ts";

/** Enough jobs that a worker never waits for the next, and few enough that an urgent job soon gets its turn. */
const JOBS_AHEAD = 8;
/** A worker takes longer to start than this many files take to parse. */
const BACKLOG_FOR_ANOTHER = 12;
const MAX_AUTOMATIC_WORKERS = 4;
const SPARE_WORKER_IDLE_MS = 3000;

interface Task {
  job: ParseJob;
  settle(answer: ParseAnswer): void;
  crashed?: boolean;
}

interface Lane {
  worker: Worker;
  tasks: Task[];
}

/** Node 20 optimises so eagerly that its compiler takes a third of a large search's time, in each worker anew. */
function optimiseLater(): void {
  if (process.versions.node.startsWith("20."))
    require("node:v8").setFlagsFromString("--interrupt-budget=2000000");
}

/** Worker threads that grow in number with the backlog, and are replaced if they crash. */
export class WorkerPool {
  private lanes: Lane[] = [];
  private readonly waiting: Task[] = [];
  private size = 1;
  private readonly retire = setTimeout(() => this.retireSpares(), SPARE_WORKER_IDLE_MS).unref();

  constructor(private readonly start: () => Worker) {}

  /** 0 chooses by the number of cores. */
  resize(workers: number): void {
    const cores = availableParallelism();
    this.size = Math.min(cores, workers > 0 ? workers : MAX_AUTOMATIC_WORKERS);
  }

  /** Starts a worker ahead of the first job. */
  warm(): void {
    if (this.lanes.length === 0) this.addLane();
  }

  run(job: ParseJob, urgent: boolean): Promise<ParseAnswer> {
    return new Promise((settle) => {
      this.waiting[urgent ? "unshift" : "push"]({ job, settle });
      this.dispatch();
    });
  }

  private dispatch(): void {
    const short = this.lanes.length < this.size && this.waiting.length > BACKLOG_FOR_ANOTHER;
    if (short || (this.lanes.length === 0 && this.waiting.length > 0)) this.addLane();
    for (let load = 0; load < JOBS_AHEAD; load++) {
      for (const lane of this.lanes) {
        const task = lane.tasks.length === load ? this.waiting.shift() : undefined;
        if (!task) continue;
        lane.tasks.push(task);
        lane.worker.postMessage(task.job);
      }
    }
    this.retire.refresh();
  }

  private addLane(): void {
    const lane: Lane = { worker: this.start(), tasks: [] };
    let cause = "it exited";
    lane.worker.on("message", (answer: ParseAnswer) => {
      lane.tasks.shift()?.settle(answer);
      this.dispatch();
    });
    lane.worker.on("error", (error) => {
      cause = messageOf(error);
    });
    lane.worker.on("exit", () => this.recover(lane, cause));
    // Not sooner, since a worker that loads after a V8 flag has changed cannot use its cached bytecode.
    if (this.lanes.push(lane) === Math.max(2, this.size)) lane.worker.once("message", optimiseLater);
  }

  /** The job that was running gets one more try, in case it did not cause the crash. */
  private recover(lane: Lane, cause: string): void {
    this.lanes = this.lanes.filter((other) => other !== lane);
    const [suspect] = lane.tasks;
    if (suspect?.crashed) lane.tasks.shift()?.settle({ error: `the parser crashed on it (${cause})` });
    else if (suspect) suspect.crashed = true;
    this.waiting.unshift(...lane.tasks);
    this.dispatch();
  }

  private retireSpares(): void {
    if (this.lanes.some((lane) => lane.tasks.length > 0)) return;
    for (const lane of this.lanes.splice(1)) void lane.worker.terminate();
  }
}
