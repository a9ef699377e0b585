import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { fileOf, filesOf } from "../../../tree/navigate.ts";
import type { Outline, Position } from "../../../tree/types.ts";
import { type AdapterContext, type RunRequest, type RunSpec, UserError } from "../../contract.ts";
import { underDelve } from "./debug.ts";
import { divideFlags, splitAtArgs } from "./flags.ts";
import type { GoData, GoFileData } from "./names.ts";
import { GoPackage } from "./package.ts";
import { JsonReader } from "./reader.ts";
import { filterFor, groupByFilter, testFilesIn } from "./selection.ts";
import { type GoTool, goTool } from "./tool.ts";

export async function planRun(
  context: AdapterContext,
  request: RunRequest,
  outlineOf: (file: string) => Promise<Outline>,
): Promise<RunSpec[]> {
  const go = await goTool(context, request);
  const packages = packagesOf(request);
  if (request.purpose !== "explain") await findExcludedFiles(request, go, packages);
  await Promise.all(packages.map((tests) => findSuiteRunners(tests, outlineOf)));
  const runnable = packages.filter((tests) => tests.targets.some((target) => tests.builds(target)));
  refuseIfEmpty(request, packages, runnable);
  if (request.purpose === "debug") return [await underDelve(request, go, runnable)];
  return groupByFilter(runnable).map((group) => processFor(request, go, group));
}

function packagesOf({ targets, report }: RunRequest): GoPackage[] {
  const packages = new Map<string, GoPackage>();
  for (const target of targets) {
    for (const part of target.type === "dir" ? filesOf(target) : [target]) {
      const dir = path.dirname(part.path);
      const tests = packages.get(dir) ?? new GoPackage(dir, report);
      tests.targets.push(part);
      tests.whole ||= target.type === "dir";
      packages.set(dir, tests);
    }
  }
  return [...packages.values()];
}

/** Files for different platforms often have tests of one name, and only Go can say which file it builds. */
async function findExcludedFiles({ machine }: RunRequest, go: GoTool, packages: GoPackage[]): Promise<void> {
  const constrained = ({ data }: Position): boolean => (data as GoFileData | undefined)?.constrained ?? false;
  const unsure = packages.filter((tests) => tests.files().some(constrained));
  if (unsure.length === 0) return;
  const format = "{{.ImportPath}}{{range .IgnoredGoFiles}}:{{.}}{{end}}";
  const names = unsure.map(({ dir }) => go.argumentFor(dir));
  const list = ["list", "-e", "-find", "-f", format, ...divideFlags(go.args).build, ...names];
  // If this fails, so will the run, which shows why.
  const { stdout } = await machine.exec(go.command(list));
  for (const [importPath = "", ...files] of stdout.split(/\r?\n/).map((line) => line.split(":"))) {
    // A package with no file left is named by its argument.
    const dir = importPath.startsWith(".") ? path.resolve(go.cwd, importPath) : go.module.dirOf(importPath);
    const tests = unsure.find((candidate) => candidate.dir === dir);
    for (const file of files) tests?.excluded.add(file);
  }
}

async function findSuiteRunners(
  tests: GoPackage,
  outlineOf: (file: string) => Promise<Outline>,
): Promise<void> {
  const isSuite = ({ data }: Position): boolean => (data as GoData | undefined)?.suite !== undefined;
  if (!tests.files().some((file) => file.children.some(isSuite))) return;
  const files = testFilesIn(tests.dir).filter((file) => !tests.excluded.has(path.basename(file)));
  for (const parsed of await Promise.allSettled(files.map(outlineOf)))
    if (parsed.status === "fulfilled") tests.learnRunners(parsed.value);
}

function refuseIfEmpty({ targets }: RunRequest, packages: GoPackage[], runnable: GoPackage[]): void {
  const [target] = targets as [Position];
  if (runnable.length === 0) {
    throw new UserError(
      `Build constraints leave out ${(fileOf(target) ?? target).name}. ` +
        'If it needs a tag, add "-tags=..." to builtin.go.args.',
    );
  }
  const unnamed =
    target.type !== "dir" && target.type !== "file" && packages[0]?.namesOf(target).length === 0;
  if (targets.length === 1 && unnamed) {
    throw new UserError(
      `No test in this package is seen to pass the suite of ${target.name} to suite.Run. Run the test that does.`,
    );
  }
}

function processFor(request: RunRequest, go: GoTool, group: GoPackage[]): RunSpec {
  const byImportPath = new Map(group.map((tests) => [go.module.importPath(tests.dir), tests]));
  const targets = request.targets.filter((target) =>
    group.some((tests) =>
      target.type === "dir" ? isWithin(tests.dir, target.path) : tests.targets.includes(target),
    ),
  );
  const [flags, passedOn] = splitAtArgs(go.args);
  const { onLine, onExit } = new JsonReader(request.report, go.cwd, (name) => byImportPath.get(name));
  // `-count=1` keeps Go from answering out of its cache.
  const words = ["test", "-json", "-count=1", ...group.map(({ dir }) => go.argumentFor(dir))];
  return {
    ...go.command([...words, ...flags, ...filterFor(group, go), ...passedOn]),
    targets,
    notes: go.notes,
    hidesOutput: true,
    onLine,
    onExit,
  };
}
