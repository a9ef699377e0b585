import path from "node:path";
import { isWithin, relativePosix } from "../../../base/paths.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import {
  type AdapterContext,
  type Command,
  type RunRequest,
  type RunSpec,
  UserError,
} from "../../contract.ts";
import { debugAgent } from "../../families/jvm/debug.ts";
import { highest, JdkChooser, jdkNote } from "../../families/jvm/jdk.ts";
import { ModuleResults } from "../../families/jvm/module-results.ts";
import { buildCommand, compileFirst } from "../../families/jvm/prepare.ts";
import { batches, type Share, selectorsOf, shareOut } from "../../families/jvm/selection.ts";
import { sourceRoots } from "../../families/jvm/sources.ts";
import { junitReports } from "../../shared/junit.ts";
import { runOptions } from "../../shared/options.ts";
import { gradleVersion, launcherFor } from "./launcher.ts";
import { declaredJava, moduleOf, projectDependencies } from "./project.ts";
import { GradleReader } from "./reader.ts";
import { askForTasks, buildArguments, conventionalTask, type TestTask, taskFor } from "./tasks.ts";

/** What each build said of its test tasks, by the command that asked. */
export type KnownTasks = Map<string, TestTask[]>;

const GRADLE = { adapter: "gradle", program: "gradle", wrapper: "gradlew" };

export async function planRun(
  context: AdapterContext,
  request: RunRequest,
  known: KnownTasks,
): Promise<RunSpec[]> {
  const { root, machine, report } = request;
  const { files } = context;
  const options = await runOptions(context, request);
  const { command, wrapper, note } = await buildCommand(context, request, GRADLE, options.command);
  const sources = request.targets.flatMap((target) => filesOf(target)).map((file) => file.path);
  const modules = [...new Set(sources.map((file) => moduleOf(files, file, root)))];

  const chooser = await JdkChooser.create(context, request, "gradle", options.env);
  const choice = await chooser.choose(highest(modules.map((module) => declaredJava(files, module, root))));
  const version = gradleVersion(files, machine, command[0] as string, wrapper);
  const launcher = await launcherFor(choice, chooser, { version, wrapped: wrapper !== undefined });
  const env = { ...options.env, ...(launcher.jdk && { JAVA_HOME: launcher.jdk.home }) };
  const notes = [note, jdkNote(choice), ...(launcher.note ? [launcher.note] : [])];
  await compileFirst(context, request, "gradle");

  const cwd = options.cwd ?? root;
  const gradle = cwd === root ? command : [...command, "--project-dir", root];
  const asking = { command: [...gradle, ...buildArguments(options.args)], cwd, env };
  const tasks = await testTasks(request, asking, known, notes);
  const shares = shareAmong(tasks ?? guessTasks(context, request, sources), context, request);

  const debugging = await debugAgent(context, request);
  const filtered = (share: Share<TestTask>): boolean => !coversTask(share);
  // A debugger attaches to one JVM, so each task then gets a process of its own.
  const processes = (debugging ? shares.map((share) => [share]) : [shares]).flatMap((some) =>
    batches(some, filtered),
  );
  const start = [
    ...gradle,
    ...[
      "--init-script",
      path.join(machine.reporter("gradle"), "run.gradle"),
      "--continue",
      "--console=plain",
    ],
    ...(launcher.testsOn ? [`-Pneotest.javaHome=${launcher.testsOn.home}`] : []),
    ...(debugging ? [`-Pneotest.debugAgent=${debugging.agent}`] : []),
  ];
  const specs = processes.map(async (batch): Promise<RunSpec> => {
    const results = batch.map(({ owner, targets }): [TestTask, ModuleResults] => {
      const needed = [owner.projectDir, ...projectDependencies(files, owner.projectDir, root)];
      const roots = [...owner.sourceDirs, ...sourceRoots(files, needed)];
      return [owner, new ModuleResults(report, targets, { files, roots })];
    });
    const { onEvent, onLine, onExit, onCases, onDamage } = new GradleReader(report, new Map(results));
    const selection = batch.flatMap((share) => [
      share.owner.path,
      ...(filtered(share) ? filtersOf(share.targets) : []),
    ]);
    return {
      command: [...start, ...selection, ...options.args],
      cwd,
      env,
      targets: batch.flatMap(({ targets }) => targets),
      notes,
      exclusive: true,
      reports: await junitReports(
        batch.map(({ owner }) => owner.reportsDir),
        report,
        onCases,
        onDamage,
      ),
      onEvent,
      onLine,
      onExit,
      debug: debugging?.debug,
    };
  });
  return Promise.all(specs);
}

/** Asks the build once. Nothing if it has not been asked, and must not be run now. */
async function testTasks(
  request: RunRequest,
  gradle: Command,
  known: KnownTasks,
  notes: string[],
): Promise<TestTask[] | undefined> {
  const key = JSON.stringify([request.root, gradle.command, request.machine.remote]);
  if (!known.has(key) && request.purpose === "explain") {
    notes.push("Task: guessed from the folders; the first run asks the build");
    return undefined;
  }
  const tasks = known.get(key) ?? (await askForTasks(request.machine, gradle, notes.slice(1).join("\n")));
  known.set(key, tasks);
  return tasks;
}

function guessTasks({ files }: AdapterContext, { root }: RunRequest, sources: string[]): TestTask[] {
  const guesses = sources.map((file) => conventionalTask(file, moduleOf(files, file, root), root));
  return [...new Map(guesses.map((task) => [task.path, task])).values()];
}

function shareAmong(
  tasks: TestTask[],
  { files }: AdapterContext,
  { root, targets, report }: RunRequest,
): Share<TestTask>[] {
  const shares = shareOut(targets, (file) => taskFor(tasks, file.path, moduleOf(files, file.path, root)));
  const runnable = shares.filter((share): share is Share<TestTask> => share.owner !== undefined);
  const orphans = shares
    .find(({ owner }) => !owner)
    ?.targets.map((target) => relativePosix(root, target.path) || target.name);
  if (!orphans) return runnable;
  const message = `No test task of this Gradle build compiles ${orphans.slice(0, 5).join(", ")}. Add it to the settings or to a test source set.`;
  if (runnable.length === 0) throw new UserError(message);
  report.warn(message);
  return runnable;
}

/** Whether a folder among the targets holds all that the task runs. */
function coversTask({ owner, targets }: Share<TestTask>): boolean {
  const holds = (dir: string): boolean =>
    targets.some((target) => target.type === "dir" && isWithin(dir, target.path));
  return holds(owner.projectDir) || (owner.sourceDirs.length > 0 && owner.sourceDirs.every(holds));
}

function filtersOf(targets: Position[]): string[] {
  const patterns = targets
    .flatMap(selectorsOf)
    .map(({ className, method }) => (method ? `${className}.${method}` : className));
  return [...new Set(patterns)].flatMap((pattern) => ["--tests", pattern]);
}
