import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Position } from "../../../tree/types.ts";
import type { Exit, Report } from "../../contract.ts";
import type { RunnerEvent } from "../../events.ts";
import { CompileErrors } from "../../families/jvm/compile-errors.ts";
import type { ModuleResults } from "../../families/jvm/module-results.ts";
import type { JUnitCase } from "../../shared/junit.ts";
import type { TestTask } from "./tasks.ts";

/** Gradle indents what tests print, so they cannot pass for this. */
const CRASH =
  /^> (Process 'Gradle Test Executor \d+' finished with non-zero exit value \d+|Test process encountered an unexpected problem.*)/;
const FAILED_TASK = /^Execution failed for task '(.*?)'/;

/** Reads one Gradle process: the listener's events as tests end, then each task's XML, which has their output. */
export class GradleReader {
  private readonly compileErrors = new CompileErrors();
  /** The XML gives only a display name, which several cases may share. The listener said which each is. */
  private readonly heard = new Map<string, Position[]>();
  private readonly crashes = new Map<string, string>();
  private failedTask = "";

  constructor(
    private readonly report: Report,
    private readonly tasks: Map<TestTask, ModuleResults>,
  ) {}

  onEvent = (event: RunnerEvent): void => {
    if (event.event === "error") return;
    const [task, results] = [...this.tasks].find(([one]) => one.path === event.detail?.task) ?? [];
    const [className = "", name = ""] = event.names;
    const shown = String(event.detail?.shown ?? name);
    const position = results?.placement.place({ className, name, shown });
    if (!task || !results || !position) return;
    if (event.event !== "result") {
      this.report.started(position);
      return;
    }
    const { status, duration_ms: durationMs, errors = [] } = event;
    const faults = errors.map(({ message }) => ({ text: message.trim() }));
    results.record(position, { status, durationMs, faults, reruns: [], output: "" });
    const key = [task.path, className, shown, status].join("\0");
    this.heard.set(key, [...(this.heard.get(key) ?? []), position]);
  };

  onCases = (cases: JUnitCase[], file: string): void => {
    const [task, results] = this.writerOf(file) ?? [];
    if (!task || !results) return;
    for (const found of cases) {
      const position = this.heard
        .get([task.path, found.className, found.name, found.status].join("\0"))
        ?.shift();
      results.add(found, position);
    }
  };

  onDamage = (message: string, file: string): void => {
    this.writerOf(file)?.[1].fail([{ message }]);
  };

  onLine = (coloured: string): void => {
    const line = stripVTControlCharacters(coloured);
    this.compileErrors.read(line);
    this.failedTask = FAILED_TASK.exec(line)?.[1] ?? this.failedTask;
    const crash = CRASH.exec(line)?.[1];
    if (crash) this.crashes.set(this.failedTask, crash);
  };

  onExit = ({ code }: Exit): void => {
    if (code === 0) return;
    const errors = this.compileErrors.all;
    for (const [task, results] of this.tasks) {
      const crash = this.crashes.get(task.path);
      if (crash) results.fail([{ message: `The tests' JVM ended early: ${crash}` }]);
      else if (!results.ran && errors.length > 0) results.failToCompile(errors);
    }
  };

  private writerOf(file: string): [TestTask, ModuleResults] | undefined {
    return [...this.tasks].find(([task]) => path.resolve(task.reportsDir) === path.dirname(file));
  }
}
