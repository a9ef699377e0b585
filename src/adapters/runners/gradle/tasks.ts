import path from "node:path";
import { isWithin, realPath, relativePosix } from "../../../base/paths.ts";
import { escapeRegExp } from "../../../base/text.ts";
import { type Command, type Machine, UserError } from "../../contract.ts";
import { sourceSetOf } from "../../families/jvm/sources.ts";
import type { TestFilter } from "../../families/jvm/test-filter.ts";

export interface TestTask {
  /** Such as `:app:test`. */
  path: string;
  projectDir: string;
  reportsDir: string;
  sourceDirs: string[];
  /** How it picks among the classes that it is given. */
  rules: Record<"files" | "names" | "tags", TestFilter>;
}

const noRules = (): TestTask["rules"] => ({
  files: { include: [], exclude: [] },
  names: { include: [], exclude: [] },
  tags: { include: [], exclude: [] },
});

/** Gradle names the init script in whatever goes wrong in it. */
export const SCRIPT_FAULT = /[Ii]nitialization script '[^\n]*(describe|run)\.gradle'/;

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

/** Configures the whole build with one of our init scripts. */
export function askScript(machine: Machine, gradle: Command, name: string): ReturnType<Machine["exec"]> {
  const script = path.join(machine.reporter("gradle"), name);
  const command = [...gradle.command, "--quiet", ...WHOLE_CONFIGURATION, "--init-script", script, ":help"];
  return machine.exec({ ...gradle, command });
}

/** The fields of each line of one kind that such a script printed. */
export function rowsOf(stdout: string, kind: string): string[][] {
  return [...stdout.matchAll(new RegExp(`^neotest-${kind}\\t(.*)`, "gm"))].map(([, line = ""]) =>
    line.split("\t"),
  );
}

/** Asks the build for its test tasks. This runs its scripts, but compiles no test. Nothing if our script fails. */
export async function askForTasks(
  machine: Machine,
  gradle: Command,
  advice: string,
): Promise<TestTask[] | undefined> {
  const { code, stdout, stderr } = await askScript(machine, gradle, "describe.gradle");
  if (code !== 0 && SCRIPT_FAULT.test(stderr)) return undefined;
  if (code !== 0 || !/^neotest-gradle\t/m.test(stdout)) {
    const said = (stderr.trim() || stdout.trim()).replace(/\s*\* Try:.*/s, "").slice(-2000);
    throw new UserError(`Gradle could not load the build, so no test was run:\n${said}\n${advice}`);
  }
  const tasks = rowsOf(stdout, "task").map(
    ([name = "", projectDir = "", reportsDir = "", ...sourceDirs]) => ({
      path: name,
      projectDir: realPath(projectDir),
      reportsDir,
      sourceDirs: sourceDirs.map(realPath),
      rules: noRules(),
    }),
  );
  for (const [name, kind, side, rule = ""] of rowsOf(stdout, "rule")) {
    const task = tasks.find((one) => one.path === name);
    task?.rules[kind as keyof TestTask["rules"]][side as keyof TestFilter].push(rule);
  }
  return tasks;
}

export const nameOf = (task: TestTask): string => task.path.replace(/.*:/, "");

/** The tasks that can run a file, likeliest first: those that compile it, or else by the name of its source set. */
export function tasksFor(tasks: TestTask[], file: string, module: string): TestTask[] {
  const set = sourceSetOf(file, module) ?? "test";
  const compiling = tasks.filter(({ sourceDirs }) => sourceDirs.some((dir) => isWithin(file, dir)));
  const among = compiling.length > 0 ? compiling : tasks.filter(({ projectDir }) => projectDir === module);
  const names = compiling.length > 0 ? [escapeRegExp(set), "test", ".*"] : conventionalNames(set);
  const ranked = names.flatMap((name) =>
    among.filter((task) => new RegExp(`^${name}$`, "i").test(nameOf(task))),
  );
  return compiling.length > 0 ? [...new Set(ranked)] : ranked.slice(0, 1);
}

/** Android's and Kotlin Multiplatform's tasks do not say which sources they run. These are their rules, as patterns. */
function conventionalNames(set: string): string[] {
  const own = escapeRegExp(set);
  if (/^android(Test|DeviceTest|InstrumentedTest)/.test(set)) return [];
  // What follows is a flavor, a build type or both, and a variant's name may hold further flavors.
  const variant = /^(?:test|androidUnitTest)([A-Z]\w*)?$/.exec(set);
  if (variant) {
    const part = variant[1] ?? "";
    const debug = [`test${part}DebugUnitTest`, `test.*${part}.*DebugUnitTest`];
    return [own, ...(part ? [`test${part}UnitTest`] : []), ...debug, `test.*${part}.*UnitTest`];
  }
  const shared = /^common|^(jvm|android)\w+Test$|(Common|Shared|Jvm)Test$/.test(set);
  return [
    own,
    `test${own}`,
    ...(shared ? ["jvmTest", "(?!test).+Test", "testDebugUnitTest", "test.+Test"] : []),
  ];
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
    rules: noRules(),
  };
}
