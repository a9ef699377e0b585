import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import { fileOf, filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import {
  type AdapterContext,
  type ProcessRequest,
  type RunRequest,
  type RunSpec,
  UserError,
} from "../../contract.ts";
import { batchesOf, type PackageBatch, runsInTurn } from "./batches.ts";
import { cacheBinary } from "./cached-binary.ts";
import { type CoverageFlags, goCoverage } from "./coverage.ts";
import { underDelve } from "./debug.ts";
import { divideFlags, splitAtArgs } from "./flags.ts";
import { listenTo } from "./frameworks.ts";
import { ENTRY, hostsOf } from "./hosts.ts";
import type { GoInputs, Recording } from "./inputs.ts";
import { passedOver } from "./module.ts";
import { fileFacts, goData } from "./names.ts";
import { GoPackage } from "./package.ts";
import { JsonReader } from "./reader.ts";
import { filterFor } from "./selection.ts";
import { type KnownSettings, perPackage, settingsOf } from "./settings.ts";
import { type OutlineOf, PackageSources, testFilesIn } from "./sources.ts";
import { TestifySuites } from "./suites.ts";
import { type GoTool, goTool } from "./tool.ts";

export async function planRun(
  context: AdapterContext,
  request: RunRequest,
  outlineOf: OutlineOf,
  known: { settings: KnownSettings; inputs: GoInputs },
): Promise<RunSpec[]> {
  const go = await goTool(context, request);
  const packages = packagesOf(request);
  if (request.purpose !== "explain") await findExcludedFiles(request, go, packages);
  await Promise.all(packages.map((tests) => lookAcrossFiles(request, tests, outlineOf)));
  const runnable = packages.filter((tests) => tests.targets.some((target) => tests.builds(target)));
  refuseIfEmpty(request, packages, runnable);
  const settings = request.purpose === "run" ? await settingsOf(request, go, known.settings) : undefined;
  const measure = goCoverage(request, go, settings);
  if (request.purpose === "debug") return [await underDelve(request.forProcess(), go, runnable)];
  const folders = request.targets.filter((target) => isSearched(request, target));
  const batches = await batchesOf(request, go, runnable, folders);
  const alone = !measure && folders.length === 0 && runnable.length === 1 ? runnable[0] : undefined;
  const cacheFlags = alone ? await cacheBinary(request, go, alone.dir) : [];
  const tool = { ...go, args: [...cacheFlags, ...go.args] };
  const exclusive = batches.length > 1 && (await runsInTurn(request, go));
  const specOf = async (batch: PackageBatch): Promise<RunSpec> => {
    const dirs = batch.group.map(({ dir }) => dir);
    const single = dirs.length === 1 && batch.names.join() === dirs.map(go.argumentFor).join();
    const own = request.forProcess();
    const recording = settings && (await known.inputs.record(own, go, settings, { dirs, alone: single }));
    return { ...processFor(own, tool, batch, measure?.(), recording), exclusive };
  };
  return Promise.all(batches.map(specOf));
}

/** Whether it is a folder in which Go finds the packages itself. */
function isSearched({ root }: RunRequest, { type, path: dir }: Position): boolean {
  return type === "dir" && !passedOver(`${relativePosix(root, dir)}/`);
}

function packagesOf(request: RunRequest): GoPackage[] {
  const packages = new Map<string, GoPackage>();
  for (const target of request.targets) {
    for (const part of target.type === "dir" ? filesOf(target) : [target]) {
      if (isSearched(request, target) && passedOver(relativePosix(target.path, part.path))) continue;
      const dir = path.dirname(part.path);
      const tests = packages.get(dir) ?? new GoPackage(dir, request.report);
      tests.targets.push(part);
      tests.whole ||= target.type === "dir";
      packages.set(dir, tests);
    }
  }
  return [...packages.values()];
}

/** Files for different platforms often have tests of one name, and only Go can say which file it builds. */
async function findExcludedFiles({ machine }: RunRequest, go: GoTool, packages: GoPackage[]): Promise<void> {
  const unsure = packages.filter((tests) => tests.files().some((file) => fileFacts(file).constrained));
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

/** The test that runs a suite, a spec or a helper's subtest may be in any file of the package. */
async function lookAcrossFiles(request: RunRequest, tests: GoPackage, outlineOf: OutlineOf): Promise<void> {
  const isSuite = (top: Position): boolean => top.type === "namespace" || !!goData(top).runs;
  const hasSuites = tests.files().some((file) => file.children.some(isSuite));
  const hosted = tests
    .files()
    .some((file) => fileFacts(file).frameworks || (!tests.whole && fileFacts(file).hosted));
  if (!hasSuites && !hosted) return;
  const files = testFilesIn(tests.dir).filter((file) => !tests.excluded.has(path.basename(file)));
  const sources = await PackageSources.read(files, outlineOf);
  if (hasSuites) tests.suites = new TestifySuites(sources);
  tests.hosts = hostsOf(request, tests, sources);
  tests.narrowed = request.cursor !== undefined && tests.hosts.tests.length > 0;
}

function refuseIfEmpty({ targets }: RunRequest, packages: GoPackage[], runnable: GoPackage[]): void {
  const [target] = targets as [Position];
  if (runnable.length === 0 && packages.length > 0) {
    throw new UserError(
      `Build constraints leave out ${(fileOf(target) ?? target).name}. ` +
        'If it needs a tag, add "-tags=..." to builtin.go.args.',
    );
  }
  if (targets[1] || target.type === "dir" || packages[0]?.selectors().length !== 0) return;
  const { framework } = goData(target.type === "file" ? (target.children[0] ?? target) : target);
  if (!framework && target.type === "file") return;
  const deed = framework ? `call ${ENTRY[framework]}` : `pass the suite of ${target.name} to suite.Run`;
  throw new UserError(`No test in this package is seen to ${deed}. Run the test that does.`);
}

function processFor(
  request: ProcessRequest,
  go: GoTool,
  { group, names, targets }: PackageBatch,
  measuring?: CoverageFlags,
  recording?: Recording,
): RunSpec {
  const { report } = request;
  const byDir = new Map(group.map((tests) => [tests.dir, tests]));
  const packageAt = (dir: string): GoPackage => {
    const tests = byDir.get(dir) ?? new GoPackage(dir, report);
    byDir.set(dir, tests);
    return tests;
  };
  const { onLine, onExit } = new JsonReader(report, go, packageAt, request.values);
  const [flags, passedOn] = splitAtArgs(go.args);
  const listening = listenTo(request, go, group[0], measuring?.reports);
  const ours = [
    ...(measuring?.flags ?? []),
    ...perPackage(request.machine, { log: recording?.suffix, profile: measuring?.suffix }),
    ...filterFor(group, go),
    ...listening.flags,
    ...(recording?.flags ?? []),
  ];
  return {
    // `-count=1` keeps Go from answering out of its cache.
    ...go.command(["test", "-json", "-count=1", ...names, ...flags, ...ours, ...passedOn]),
    report,
    env: { ...go.env, ...measuring?.env },
    targets,
    narrowed: group[0]?.narrowed,
    notes: go.notes,
    hidesOutput: true,
    onLine,
    reports: listening.reports,
    onStart: recording?.start,
    onExit: async (exit) => {
      onExit(exit);
      listening.end?.();
      measuring?.finish([...byDir.values()]);
      await recording?.finish();
    },
  };
}
