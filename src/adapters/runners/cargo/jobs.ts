import path from "node:path";
import { groupUnless } from "../../../base/groups.ts";
import { isWithin } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import { filesOf, lineage, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { type RunRequest, UserError } from "../../contract.ts";
import { type CargoArguments, enabledFeatures, takesDocs, takesPackage, takesTarget } from "./arguments.ts";
import { Crate, isDocTest, type Place } from "./crate.ts";
import { featuresToBuild } from "./features.ts";
import { type CargoPackage, packageAt } from "./manifest.ts";
import { featuresFor, type WorkspaceMember } from "./members.ts";
import { rustData } from "./syntax.ts";

/** What one Cargo process is to run. */
export interface CargoJob {
  /** "all" is a plain `cargo test` of whole packages, and "custom" a target with a `main` of its own. */
  kind: "all" | "tests" | "docs" | "custom";
  crates: Crate[];
  /** The files, namespaces and tests that were asked for. */
  chosen: Position[];
  /** The folders that were asked for, in which files that are not listed count too. */
  folders: string[];
  /** Nothing in its crates is to be left out. */
  whole: boolean;
  /** The names of the tests at the cursor, where only the binary could list them. */
  only?: string[];
  /** Features that are off by default, but that the chosen tests need. */
  features?: string[];
}

export interface CargoWorkspace {
  files: ProjectFiles;
  members: WorkspaceMember[];
  args: CargoArguments;
}

/** Whether a test is among those that were asked for. */
export function takes({ chosen, folders }: CargoJob, { file, position }: Place): boolean {
  if (folders.some((folder) => isWithin(file, folder))) return true;
  return position !== undefined && lineage(position).some((above) => chosen.includes(above));
}

/** Divides a request into as few processes as Cargo allows: a filter holds for every crate of a process. */
export function jobsFor(request: RunRequest, workspace: CargoWorkspace): CargoJob[] {
  const { root, targets, report, machine, purpose } = request;
  const { args } = workspace;
  const os = machine.remote
    ? "linux"
    : ({ win32: "windows", darwin: "macos" }[process.platform as string] ?? process.platform);
  const folders = targets.flatMap(({ type, path: dir }) => (type === "dir" ? dir : []));
  const all: CargoJob = { kind: "all", crates: [], chosen: [], folders, whole: true };
  const jobs: CargoJob[] = [];
  for (const [owner, parts] of partsByPackage(request, workspace, folders)) {
    const crates = owner.targets.map((target) => new Crate(owner, target, { os }, report));
    adoptStrays(crates, parts);
    const isWhole = folders.some((folder) => folder === root || isWithin(owner.dir, folder));
    const usual = crates.filter(({ target }) => takesTarget(args, owner, target));
    if (isWhole && purpose !== "debug" && usual.every(({ target }) => target.harness)) {
      all.crates.push(...crates);
      all.chosen.push(...parts);
      continue;
    }
    const own = crates.flatMap((crate) =>
      jobsOfCrate(crate, parts, isWhole ? [owner.dir] : folders, workspace),
    );
    const isUsual = ({ kind, crates: [crate], chosen }: CargoJob): boolean =>
      chosen.some((part) => targets.includes(part)) ||
      (kind === "docs" ? takesDocs(args) : usual.includes(crate as Crate));
    // If a folder holds only unusual targets, such as examples, the user chose it for those.
    const kept = own.filter(isUsual);
    jobs.push(...merged(isWhole || kept.length > 0 ? kept : own));
  }
  if (all.crates.length > 0) jobs.unshift(all);
  if (jobs.length > 0) return jobs;
  throw new UserError(
    `No crate holds ${path.basename(targets[0]?.path ?? "")}, so Cargo does not build it. Declare it with \`mod\`.`,
  );
}

function partsByPackage(
  { root, targets }: RunRequest,
  { files, members, args }: CargoWorkspace,
  folders: string[],
): Map<CargoPackage, Position[]> {
  const byPackage = new Map<CargoPackage, Position[]>();
  for (const folder of folders) {
    const below = members
      .map(({ owner }) => owner)
      .filter(({ dir }) => folder === root || isWithin(dir, folder));
    const around = packageAt(files, folder);
    for (const owner of around ? [around, ...below] : below) byPackage.set(owner, []);
  }
  for (const target of targets) {
    for (const part of target.type === "dir" ? filesOf(target) : [target]) {
      const owner = packageAt(files, path.dirname(part.path));
      // Cargo refuses a package that lies in a workspace without being one of its members.
      const isOutsider = target.type === "dir" && members.length > 0 && !(owner && byPackage.has(owner));
      if (owner && !isOutsider) byPackage.set(owner, (byPackage.get(owner) ?? []).concat(part));
    }
  }
  const wanted = [...byPackage].filter(
    ([owner, parts]) => takesPackage(args, owner) || parts.some((part) => targets.includes(part)),
  );
  return wanted.length > 0 ? new Map(wanted) : byPackage;
}

/** A macro may declare a file for which no `mod` is visible in the source. */
function adoptStrays(crates: Crate[], parts: Position[]): void {
  const mounted = new Set(crates.flatMap(({ mounts }) => mounts.map(({ file }) => file)));
  for (const file of new Set(parts.map((part) => part.path)))
    if (!mounted.has(file)) crates.some((crate) => crate.adopt(file));
}

function jobsOfCrate(
  crate: Crate,
  parts: Position[],
  folders: string[],
  { args, members }: CargoWorkspace,
): CargoJob[] {
  const mounted = new Set(crate.mounts.map(({ file }) => file));
  const chosen = parts.filter((part) => mounted.has(part.path));
  const ids = new Set(chosen.map(({ id }) => id));
  const inFolder = (file: string): boolean => folders.some((folder) => isWithin(file, folder));
  const whole = [...mounted].every((file) => ids.has(file) || inFolder(file));
  const touched = [...mounted].some(inFolder);
  const enabled = [...enabledFeatures(args, crate.owner), ...crate.target.features];
  const shared = members.find(({ owner }) => owner === crate.owner)?.shared ?? [];
  const job = (kind: CargoJob["kind"], wanted: Position[]): CargoJob[] => {
    const named = wanted.filter((part) => !inFolder(part.path));
    const features = named.flatMap((part) => featuresToBuild(crate, part, enabled, shared));
    return wanted.length > 0 || touched
      ? [{ kind, crates: [crate], chosen: wanted, folders, whole, features }]
      : [];
  };
  const { harness, docTests } = crate.target;
  const hasDocs = (part: Position): boolean =>
    partsOfKind(part, true).length > 0 || !!rustData(part).openDocs;
  const hasTests = (part: Position): boolean =>
    partsOfKind(part, false).length > 0 || (part.type === "file" && !!rustData(part).open);
  return [
    ...job(harness ? "tests" : "custom", chosen.filter(hasTests)),
    ...(docTests ? job("docs", chosen.filter(hasDocs)) : []),
  ];
}

/** The largest parts of a position that hold only doc tests, or none. */
export function partsOfKind(position: Position, docs: boolean): Position[] {
  const leaves = subtree(position).filter(({ children }) => children.length === 0);
  const isDocs = (leaf: Position): boolean => isDocTest(leaf) || !!rustData(leaf).openDocs;
  if (leaves.every((leaf) => isDocs(leaf) === docs)) return [position];
  return position.children.flatMap((child) => partsOfKind(child, docs));
}

/** Crates of one package share a process if all run in full, or if no test name of one crate can occur in another. */
function merged(jobs: CargoJob[]): CargoJob[] {
  const texts = new Map<CargoJob, string>();
  const textOf = (job: CargoJob): string => {
    if (!texts.has(job))
      texts.set(job, job.crates.flatMap(({ mounts }) => mounts.map(({ file }) => readText(file))).join());
    return texts.get(job) ?? "";
  };
  const clash = (one: CargoJob, other: CargoJob): boolean => {
    if (one.kind !== "tests" || other.kind !== "tests" || one.whole !== other.whole) return true;
    if (one.whole) return false;
    const tests = one.chosen.flatMap((part) => subtree(part)).filter(({ type }) => type === "test");
    return tests.length === 0 || tests.some(({ name, range }) => !range || textOf(other).includes(name));
  };
  return groupUnless(jobs, clash).map((group) => ({
    ...(group[0] as CargoJob),
    crates: group.flatMap(({ crates }) => crates),
    chosen: [...new Set(group.flatMap(({ chosen }) => chosen))],
    features: group.flatMap(({ features = [] }) => features),
  }));
}

/** The options with which Cargo selects a job's packages, crates and features. */
export function selectorsOf(
  { kind, crates, features = [] }: CargoJob,
  { args, members }: CargoWorkspace,
): string[] {
  const owners = [...new Set(crates.map(({ owner }) => owner))];
  const required = kind === "all" ? [] : crates.flatMap(({ target }) => target.features);
  const turnedOn = new Set([...featuresFor(args.features, owners, members), ...required, ...features]);
  const targets = kind === "docs" ? ["--doc"] : crates.flatMap(({ selector }) => selector);
  return [
    ...owners.map(({ spec }) => `--package=${spec}`),
    ...(kind === "all" ? args.targets : targets),
    ...[...turnedOn].map((feature) => `--features=${feature}`),
  ];
}
