import path from "node:path";
import { isWithin, relativePosix } from "../../../base/paths.ts";
import { fileOf, filesOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { type AdapterContext, type RunRequest, type RunSpec, UserError } from "../../contract.ts";
import { goCoverage, type Measuring } from "./coverage.ts";
import { underDelve } from "./debug.ts";
import { divideFlags, splitAtArgs } from "./flags.ts";
import { focusOn } from "./hosted.ts";
import { keepBinary } from "./kept-binary.ts";
import { passedOver } from "./module.ts";
import { type GoFileData, goData } from "./names.ts";
import { GoPackage } from "./package.ts";
import { JsonReader } from "./reader.ts";
import { filterFor, groupByFilter, isWhole } from "./selection.ts";
import { type OutlineOf, PackageSources, testFilesIn } from "./sources.ts";
import { Suites } from "./suites.ts";
import { type GoTool, goTool } from "./tool.ts";

const factsOf = ({ data }: Position): GoFileData => data ?? {};

export async function planRun(
  context: AdapterContext,
  request: RunRequest,
  outlineOf: OutlineOf,
): Promise<RunSpec[]> {
  const go = await goTool(context, request);
  const packages = packagesOf(request);
  if (request.purpose !== "explain") await findExcludedFiles(request, go, packages);
  await Promise.all(packages.map((tests) => lookAcrossFiles(request, tests, outlineOf)));
  const runnable = packages.filter((tests) => tests.targets.some((target) => tests.builds(target)));
  refuseIfEmpty(request, packages, runnable);
  const measure = await goCoverage(request, go);
  if (request.purpose === "debug") return [await underDelve(request, go, runnable)];
  const folders = request.targets.filter((target) => isSearched(request, target));
  const groups = groupByFilter(runnable);
  if (folders.length > 0 && !groups[0]?.every(isWhole)) groups.unshift([]);
  const alone = !measure && folders.length === 0 && runnable.length === 1 ? runnable[0] : undefined;
  const kept = alone ? await keepBinary(request, go, alone.dir) : [];
  const tool = { ...go, args: [...kept, ...go.args] };
  return groups.map((group, index) =>
    processFor(request, tool, group, index === 0 ? folders : [], measure?.()),
  );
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
  const unsure = packages.filter((tests) => tests.files().some((file) => factsOf(file).constrained));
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
async function lookAcrossFiles(
  { cursor, report }: RunRequest,
  tests: GoPackage,
  outlineOf: OutlineOf,
): Promise<void> {
  const hasSuites = tests
    .files()
    .some((file) => file.children.some((top) => top.type === "namespace" || goData(top).runs));
  const hosted = tests.targets.filter((target) => !tests.whole && factsOf(target).hosted);
  if (!hasSuites && hosted.length === 0) return;
  const files = testFilesIn(tests.dir).filter((file) => !tests.excluded.has(path.basename(file)));
  const sources = await PackageSources.read(files, outlineOf);
  if (hasSuites) tests.suites = new Suites(sources);
  const regions = hosted.flatMap(({ path: file }) => {
    const all = sources.outlines.find((entry) => entry.file === file)?.outline.unlisted ?? [];
    // A file with tests of its own does not stand for the tests that call its helpers.
    const own = all.filter(({ data }) => data?.focus || !report.position(file)?.children.length);
    return (cursor ? [cursor] : own).map((region) => ({ ...region, file }));
  });
  const vias = new Set(regions.map(({ data }) => String(data?.via)));
  const names = [...new Set([...vias].flatMap((via) => sources.testsNaming(via)))];
  if (names.length === 0) return;
  const chosen = new Set(cursor ? [] : tests.selectors());
  const focus = names.some((name) => chosen.has(name)) ? [] : focusOn(regions);
  tests.hosts = {
    tests: names,
    focus,
    file: !cursor && focus.length > 0 && !hosted[1] ? hosted[0] : undefined,
  };
  tests.narrowed = cursor !== undefined;
  if (cursor && focus.length === 0)
    report.warn(`No listed test is at the cursor, so what calls ${[...vias]} runs: ${names.join(", ")}.`);
}

function refuseIfEmpty({ targets }: RunRequest, packages: GoPackage[], runnable: GoPackage[]): void {
  const [target] = targets as [Position];
  if (runnable.length === 0 && packages.length > 0) {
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

function processFor(
  request: RunRequest,
  go: GoTool,
  group: GoPackage[],
  folders: Position[],
  measuring?: Measuring,
): RunSpec {
  const { report } = request;
  const targets = request.targets.filter(
    (target) =>
      folders.includes(target) ||
      group.some((tests) =>
        target.type === "dir" ? isWithin(tests.dir, target.path) : tests.targets.includes(target),
      ),
  );
  const byDir = new Map(group.map((tests) => [tests.dir, tests]));
  const { onLine, onExit } = new JsonReader(report, go, (dir) => {
    const tests = byDir.get(dir) ?? new GoPackage(dir, report);
    byDir.set(dir, tests);
    return tests;
  });
  const named = group.filter(({ dir }) => !folders.some((folder) => isWithin(dir, folder.path)));
  const packages = [
    ...folders.map((folder) => `${go.argumentFor(folder.path)}/...`),
    ...named.map(({ dir }) => go.argumentFor(dir)),
  ];
  const [flags, passedOn] = splitAtArgs(go.args);
  const ours = [...(measuring?.flags ?? []), ...filterFor(group, go)];
  return {
    // `-count=1` keeps Go from answering out of its cache.
    ...go.command(["test", "-json", "-count=1", ...packages, ...flags, ...ours, ...passedOn]),
    targets,
    narrowed: group[0]?.narrowed,
    notes: go.notes,
    hidesOutput: true,
    onLine,
    reports: measuring?.reports,
    onExit: (exit) => {
      onExit(exit);
      measuring?.finish([...byDir.values()]);
    },
  };
}
