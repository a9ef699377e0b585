import path from "node:path";
import { isWithin, realPath, relativePosix } from "../../../base/paths.ts";
import { type Command, type Machine, UserError } from "../../contract.ts";
import { sourceSetOf } from "../../families/jvm/sources.ts";

export interface TestTask {
  /** Such as `:app:test`. */
  path: string;
  projectDir: string;
  reportsDir: string;
  sourceDirs: string[];
}

/** With these on, Gradle may skip the configuration that is to be described. Old versions ignore them. */
const WHOLE_CONFIGURATION = [
  "configuration-cache",
  "unsafe.configuration-cache",
  "unsafe.isolated-projects",
  "isolated-projects",
  "configureondemand",
].map((name) => `-Dorg.gradle.${name}=false`);

/** Of the user's arguments, those that are the build's and not a test task's. */
export function buildArguments(args: string[]): string[] {
  const takesValue = /^(-[PDIg]|--(project-prop|system-prop|init-script|gradle-user-home|include-build))$/;
  const alone =
    /^(-[PDIg]|--(project-prop|system-prop|init-script|gradle-user-home|include-build|offline|(no-)?daemon))/;
  return args.filter((arg, index) => alone.test(arg) || takesValue.test(args[index - 1] ?? ""));
}

/** Asks the build for its test tasks. This runs its scripts, but compiles no test. */
export async function askForTasks(machine: Machine, gradle: Command, advice: string): Promise<TestTask[]> {
  const script = path.join(machine.reporter("gradle"), "describe.gradle");
  const command = [...gradle.command, "--quiet", ...WHOLE_CONFIGURATION, "--init-script", script, ":help"];
  const { code, stdout, stderr } = await machine.exec({ ...gradle, command });
  if (code !== 0 || !/^neotest-gradle\t/m.test(stdout)) {
    const said = (stderr.trim() || stdout.trim()).replace(/\s*\* Try:.*/s, "").slice(-2000);
    throw new UserError(`Gradle could not load the build, so no test was run:\n${said}\n${advice}`);
  }
  return [...stdout.matchAll(/^neotest-task\t(.*)/gm)].map(([, line = ""]) => {
    const [name = "", projectDir = "", reportsDir = "", ...sourceDirs] = line.split("\t");
    return { path: name, projectDir: realPath(projectDir), reportsDir, sourceDirs: sourceDirs.map(realPath) };
  });
}

/** The task that runs a file: of those that compile it, or else of its project's, the one with the likeliest name. */
export function taskFor(tasks: TestTask[], file: string, module: string): TestTask | undefined {
  const compiling = tasks.filter(({ sourceDirs }) => sourceDirs.some((dir) => isWithin(file, dir)));
  const silent = tasks.filter(({ projectDir }) => projectDir === module);
  const set = sourceSetOf(file, module) ?? "test";
  const names = [
    set,
    ...(set === "commonTest" ? ["jvmTest"] : []),
    ...(/^(test|commonTest|androidUnitTest)$/.test(set) ? ["testDebugUnitTest"] : []),
  ];
  const named = (among: TestTask[], name: string): TestTask | undefined =>
    among.find((task) => task.path.endsWith(`:${name}`));
  if (compiling.length > 0) return named(compiling, set) ?? named(compiling, "test") ?? compiling[0];
  return (
    names.map((name) => named(silent, name)).find(Boolean) ??
    (set === "test" ? silent.find((task) => /DebugUnitTest$/.test(task.path)) : undefined)
  );
}

/** The task that Gradle's conventions suggest, for when the build must not be run. */
export function conventionalTask(file: string, module: string, root: string): TestTask {
  const name = sourceSetOf(file, module) ?? "test";
  const project = relativePosix(root, module).split("/").filter(Boolean);
  const reportsDir = path.join(module, "build", "test-results", name);
  return {
    path: `:${[...project, name].join(":")}`,
    projectDir: module,
    reportsDir,
    sourceDirs: [path.dirname(file)],
  };
}
