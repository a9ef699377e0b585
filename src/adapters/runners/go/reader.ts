import path from "node:path";
import { BoundedText } from "../../../base/bounded-text.ts";
import type { Status } from "../../../tree/types.ts";
import type { Exit, Report } from "../../contract.ts";
import type { ValueFeed } from "../../values.ts";
import type { GoPackage } from "./package.ts";
import { PackageRun } from "./package-run.ts";
import type { GoTool } from "./tool.ts";

/** A line of `go test -json`. */
interface GoEvent {
  Action: string;
  Package?: string;
  Test?: string;
  Output?: string;
  Elapsed?: number;
  ImportPath?: string;
  FailedBuild?: string;
}

export const STATUSES: Record<string, Status | undefined> = {
  pass: "passed",
  fail: "failed",
  skip: "skipped",
};
const NOT_BUILT = /^FAIL\s+(\S+) \[(?:build|setup) failed\]/;

/** Reads `go test -json`, in which the events of several packages are mixed. */
export class JsonReader {
  private readonly runs = new Map<string, PackageRun>();
  private readonly builds = new Map<string, BoundedText>();
  private readonly unbuilt = new Set<string>();
  /** Before Go 1.24 the compiler's messages are plain lines, which a `# package` line introduces. */
  private building = "";

  constructor(
    private readonly report: Report,
    private readonly go: Pick<GoTool, "cwd" | "module">,
    private readonly packageAt: (dir: string) => GoPackage,
    private readonly values?: ValueFeed,
  ) {}

  onLine = (line: string): void => {
    const event = parseEvent(line);
    if (!event) {
      this.plainLine(line);
      return;
    }
    const { Action: action, Package: name, Test: test, Output: output } = event;
    if (output !== undefined) this.report.print(output);
    if (action === "build-output") this.buildOutput(event.ImportPath ?? "").add(output ?? "");
    const run = name && this.runOf(name);
    if (!run) return;
    const status = STATUSES[action];
    if (output !== undefined) {
      run.print(test, output);
      if (!test && NOT_BUILT.test(output)) this.unbuilt.add(name);
    } else if (test === undefined) {
      const failedBuild = event.FailedBuild ?? (this.unbuilt.has(name) ? name : undefined);
      if (status) this.endPackage(name, status !== "failed", failedBuild);
    } else if (status) run.finish(test, status, event.Elapsed);
    else if (action === "run") run.start(test);
    else if (action === "pause" || action === "cont") run.pause(test, action === "pause");
  };

  /** Packages that are still open were cut off. */
  onExit = ({ code }: Exit): void => {
    for (const run of this.runs.values()) run.end(code === 0);
  };

  private plainLine(line: string): void {
    this.report.print(`${line}\n`);
    const failed = NOT_BUILT.exec(line)?.[1];
    if (failed) {
      this.endPackage(failed, false, failed);
      return;
    }
    this.building = /^# \[?([^\s\]]+?)(?:_test)?(?:[\s\]]|$)/.exec(line)?.[1] ?? this.building;
    if (this.building) this.buildOutput(this.building).add(`${line}\n`);
  }

  private endPackage(name: string, passed: boolean, failedBuild: string | undefined): void {
    const run = this.runOf(name);
    this.runs.delete(name);
    if (failedBuild === undefined) run?.end(passed);
    else
      run?.failToBuild(
        String(this.builds.get(failedBuild) ?? [...this.builds.values()].join("")),
        this.go.cwd,
      );
  }

  private runOf(name: string): PackageRun | undefined {
    const { module } = this.go;
    const dir = this.runs.has(name) ? undefined : module.dirOf(name);
    if (dir)
      this.runs.set(
        name,
        new PackageRun(this.packageAt(path.resolve(dir)), this.report, module, this.values),
      );
    return this.runs.get(name);
  }

  private buildOutput(name: string): BoundedText {
    const text = this.builds.get(name) ?? new BoundedText();
    this.builds.set(name, text);
    return text;
  }
}

function parseEvent(line: string): GoEvent | undefined {
  try {
    const event = line.startsWith("{") ? JSON.parse(line) : undefined;
    return typeof event?.Action === "string" ? event : undefined;
  } catch {
    return undefined;
  }
}
