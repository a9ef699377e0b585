import path from "node:path";
import { groupUnless } from "../../../base/groups.ts";
import { isWithin } from "../../../base/paths.ts";
import { ProjectFiles, readText } from "../../../base/project-files.ts";
import { filesOf, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { type RunRequest, UserError } from "../../contract.ts";
import { Crate, isDocTest } from "./crate.ts";
import { type CargoPackage, packageAt } from "./manifest.ts";

/** What one Cargo process is to run. */
export interface Job {
  /** "all" is a plain `cargo test` of whole packages, and "custom" a target with a `main` of its own. */
  kind: "all" | "tests" | "docs" | "custom";
  crates: Crate[];
  /** The files, namespaces and tests that were asked for. */
  chosen: Position[];
  /** Nothing in its crates is to be left out. */
  whole: boolean;
}

/** Divides a request into as few processes as Cargo allows: a filter holds for every crate of a process. */
export function jobsFor(request: RunRequest): Job[] {
  const { targets, report, machine, purpose } = request;
  // A new test file is a new crate, so nothing that was remembered will do.
  const files = new ProjectFiles();
  const byPackage = new Map<CargoPackage, Position[]>();
  for (const part of targets.flatMap((target) => (target.type === "dir" ? filesOf(target) : target))) {
    const owner = packageAt(files, path.dirname(part.path));
    if (owner) byPackage.set(owner, (byPackage.get(owner) ?? []).concat(part));
  }
  const os = machine.remote
    ? "linux"
    : ({ win32: "windows", darwin: "macos" }[process.platform as string] ?? process.platform);
  const inFolder = (entry: string): boolean =>
    targets.some(({ type, path: dir }) => type === "dir" && isWithin(entry, dir));
  const all: Job = { kind: "all", crates: [], chosen: [], whole: true };
  const jobs: Job[] = [];
  for (const [owner, parts] of byPackage) {
    const crates = owner.targets.map((target) => new Crate(owner, target, { os }, report));
    const isWhole = inFolder(owner.dir);
    if (isWhole && purpose !== "debug" && owner.targets.every(({ tested, harness }) => harness || !tested)) {
      all.crates.push(...crates);
      all.chosen.push(...parts);
    } else {
      const isUsual = ({ kind, crates: [crate] }: Job): boolean =>
        kind === "docs" || Boolean(crate?.target.tested && !crate.target.gated);
      const own = crates.flatMap((crate) => jobsOfCrate(crate, parts, inFolder));
      jobs.push(...merged(isWhole ? own.filter(isUsual) : own));
    }
  }
  if (all.crates.length > 0) jobs.unshift(all);
  if (jobs.length > 0) return jobs;
  throw new UserError(
    `No crate holds ${path.basename(targets[0]?.path ?? "")}, so Cargo does not build it. Declare it with \`mod\`.`,
  );
}

function jobsOfCrate(crate: Crate, parts: Position[], inFolder: (file: string) => boolean): Job[] {
  const mounted = new Set(crate.mounts.map(({ file }) => file));
  const chosen = parts.filter((part) => mounted.has(part.path));
  const ids = new Set(chosen.map(({ id }) => id));
  const whole = [...mounted].every((file) => ids.has(file) || inFolder(file));
  const job = (kind: Job["kind"], wanted: Position[]): Job[] =>
    wanted.length > 0 ? [{ kind, crates: [crate], chosen: wanted, whole }] : [];
  const { harness, docTests } = crate.target;
  return [
    ...job(
      harness ? "tests" : "custom",
      chosen.filter((part) => partsOfKind(part, false).length > 0),
    ),
    ...job("docs", docTests ? chosen.filter((part) => partsOfKind(part, true).length > 0) : []),
  ];
}

/** The largest parts of a position that hold only doc tests, or none. */
export function partsOfKind(position: Position, docs: boolean): Position[] {
  const leaves = subtree(position).filter(({ children }) => children.length === 0);
  if (leaves.every((leaf) => isDocTest(leaf) === docs)) return [position];
  return position.children.flatMap((child) => partsOfKind(child, docs));
}

/** Crates of one package share a process if all are whole, or if no name of one can occur in another. */
function merged(jobs: Job[]): Job[] {
  const texts = new Map<Job, string>();
  const textOf = (job: Job): string => {
    if (!texts.has(job))
      texts.set(job, job.crates.flatMap(({ mounts }) => mounts.map(({ file }) => readText(file))).join());
    return texts.get(job) ?? "";
  };
  const clash = (one: Job, other: Job): boolean => {
    if (one.kind !== "tests" || other.kind !== "tests" || one.whole !== other.whole) return true;
    if (one.whole) return false;
    const tests = one.chosen.flatMap((part) => subtree(part)).filter(({ type }) => type === "test");
    return tests.some(({ name, range }) => !range || textOf(other).includes(name));
  };
  return groupUnless(jobs, clash).map((group) => ({
    ...(group[0] as Job),
    crates: group.flatMap(({ crates }) => crates),
    chosen: [...new Set(group.flatMap(({ chosen }) => chosen))],
  }));
}

/** The options with which Cargo selects a job's packages and crates. */
export function selectorsOf({ kind, crates }: Job): string[] {
  const packages = [...new Set(crates.map(({ owner }) => `--package=${owner.spec}`))];
  if (kind === "all") return packages;
  if (kind === "docs") return [...packages, "--doc"];
  const features = crates.flatMap(({ target }) => target.features).map((feature) => `--features=${feature}`);
  return [...packages, ...crates.flatMap(({ selector }) => selector), ...features];
}
