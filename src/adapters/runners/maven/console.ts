import { addTo } from "../../../base/groups.ts";
import type { RunnerCounts } from "../../../tree/types.ts";

const GOAL = /^\[INFO\] --- (\S+) \((.*)\) @ (\S+) ---$/;
const SUMMARY =
  /^(?:\[\w+\] )?Tests run: (\d+), Failures: (\d+), Errors: (\d+), Skipped: (\d+)(?:, Flakes: \d+)?$/;
const FAILED_GOAL = /^\[ERROR\] Failed to execute goal .*?on project ([^\s:]+): (.*)/;
const CRASH = /^\[ERROR\] .*The forked VM terminated without properly saying goodbye/;
const VIOLATION = /^\[WARNING\] (Rule violated for .*)/;
const NO_JAR = /^\[ERROR\] .*(module not found|has not been packaged yet|Could not resolve dependencies)/;

/** What Maven prints beside its reports. */
export class MavenConsole {
  /** Why each module's build ended, by its artifact id. */
  readonly failures = new Map<string, string>();
  /** JaCoCo's rules that a module broke. */
  readonly violations = new Map<string, string[]>();
  lacksJar = false;
  private readonly sums = new Map<string, { project: string; counts: Required<RunnerCounts> }>();
  private current = { goal: "", execution: "", project: "" };
  private failedProject = "";

  read(line: string): void {
    const [, goal, execution = "", project = ""] = GOAL.exec(line) ?? [];
    if (goal) this.current = { goal, execution, project };
    const { current } = this;
    const [run, failures = 0, errors = 0, skipped = 0] = SUMMARY.exec(line)?.slice(1).map(Number) ?? [];
    // An execution's own summary comes after anything like one that its tests print.
    if (run !== undefined && /surefire|failsafe/.test(current.goal)) {
      const counts = { passed: run - failures - errors - skipped, failed: failures + errors, skipped };
      this.sums.set(Object.values(current).join(), { project: current.project, counts });
    }
    const rule = current.goal.includes("jacoco") ? VIOLATION.exec(line)?.[1] : undefined;
    if (rule) addTo(this.violations, current.project, rule);
    const [, failed, cause = ""] = FAILED_GOAL.exec(line) ?? [];
    if (failed) {
      this.failedProject = failed;
      this.failures.set(failed, cause.replace(/ -> \[Help \d+\]$/, ""));
    }
    if (CRASH.test(line) && this.failedProject) {
      this.failures.set(this.failedProject, "The tests' JVM ended early, by a crash or System.exit.");
    }
    this.lacksJar ||= NO_JAR.test(line);
  }

  /** The sum of the summaries of these modules. */
  counts(projects: string[]): RunnerCounts {
    const own = [...this.sums.values()].filter(({ project }) => projects.includes(project));
    const sum = (status: keyof RunnerCounts): number =>
      own.reduce((total, { counts }) => total + counts[status], 0);
    return { passed: sum("passed"), failed: sum("failed"), skipped: sum("skipped") };
  }
}
