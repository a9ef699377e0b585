import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Exit } from "../../contract.ts";
import { CompileErrors } from "../../families/jvm/compile-errors.ts";
import type { ModuleResults } from "../../families/jvm/module-results.ts";
import type { JUnitCase } from "../../shared/junit.ts";

export interface MavenModule {
  name?: string;
  reportFolders: string[];
  results: ModuleResults;
}

const FAILED_GOAL = /^\[ERROR\] Failed to execute goal .*? on project ([^\s:]+): (.*)/;
const CRASH = /^\[ERROR\] .*The forked VM terminated without properly saying goodbye/;

/** Reads one Maven process: each class's report as it appears, and at the end what kept tests from running. */
export class MavenReader {
  private readonly compileErrors = new CompileErrors();
  private readonly failedGoals = new Map<string, string>();
  private failedProject = "";

  constructor(private readonly modules: MavenModule[]) {}

  onCases = (cases: JUnitCase[], file: string): void => {
    const sharing = this.writersOf(file);
    for (const found of cases) {
      const owner =
        sharing.find(({ results }) => sharing.length > 1 && results.placement.place(found)) ?? sharing[0];
      owner?.results.add(found);
    }
  };

  onDamage = (message: string, file: string): void => {
    for (const { results } of this.writersOf(file)) results.fail([{ message }]);
  };

  onLine = (coloured: string): void => {
    const line = stripVTControlCharacters(coloured);
    this.compileErrors.read(line);
    const [, project, cause = ""] = FAILED_GOAL.exec(line) ?? [];
    if (project) {
      this.failedProject = project;
      this.failedGoals.set(project, cause.replace(/ -> \[Help \d+\]$/, ""));
    }
    if (CRASH.test(line) && this.failedProject) {
      this.failedGoals.set(this.failedProject, "The tests' JVM ended early, by a crash or System.exit.");
    }
  };

  /** Failed tests do not fail this build, so any other exit code means that something else did. */
  onExit = ({ code }: Exit): void => {
    if (code === 0) return;
    const errors = this.compileErrors.all;
    for (const { name = "", results } of this.modules) {
      const cause =
        this.failedGoals.get(name) ?? (results.ran ? undefined : [...this.failedGoals.values()][0]);
      if (!results.ran && errors.length > 0) results.failToCompile(errors);
      else if (cause !== undefined && !/^There are test failures/.test(cause)) {
        results.fail([{ message: cause || "Maven failed; its output says why." }]);
      }
    }
  };

  private writersOf(file: string): MavenModule[] {
    return this.modules.filter(({ reportFolders }) => reportFolders.includes(path.dirname(file)));
  }
}
