import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { ProjectFiles, readText } from "../../../base/project-files.ts";
import type { ProcessRequest } from "../../contract.ts";
import type { Build } from "./build.ts";
import { compiledInto, watchedByScript } from "./dep-info.ts";
import type { CargoJob } from "./jobs.ts";
import { listedMembers, packageAt, tomlAt } from "./manifest.ts";

/** What went into the crates of one package on this disk. */
interface Built {
  name: string;
  dir: string;
  read: string[];
  folders: string[];
  /** The package has a program or a shared library, which a test can use without depending on the package. */
  startable: boolean;
  /** The package's build may have used any file. */
  opaque: boolean;
}

type LockFile = { package?: { name: string; dependencies?: string[] }[] };

/**
 * Reports each tested package's inputs. What a Rust test opens cannot be observed, so this rules out only
 * the Rust sources that are in no package that it depends on, and that were not compiled into one.
 */
export function reportInputs({ machine, report }: ProcessRequest, job: CargoJob, build: Build): void {
  if (machine.remote || !build.succeeded) return;
  const files = new ProjectFiles();
  const all = [...new Set(build.artifacts.map(({ dir }) => dir))].map((dir) => builtIn(files, build, dir));
  const members = listedMembers(files, build.workspaceDir);
  const programs = [
    ...all.filter(({ startable }) => startable),
    ...members.filter(({ targets }) => targets.some(({ kind }) => kind === "bin")),
  ].map(({ name }) => name);
  const graph = all.length > 1 || members.length > 1 ? lockedGraph(files, build.workspaceDir) : undefined;
  for (const owner of new Set(job.crates.map((crate) => crate.owner))) {
    const own = all.find(({ dir }) => dir === owner.dir);
    if (!own) continue;
    const crates = job.crates.filter((crate) => crate.owner === owner);
    // Helpers such as assert_cmd find any program of the workspace by its name, even one that another run built.
    const integration = crates.some(({ target }) => target.kind === "test");
    const names = new Set([own.name, ...(integration ? programs : [])]);
    for (const name of names) for (const needed of graph?.get(name) ?? []) names.add(needed);
    const used = all.filter(({ name }) => names.has(name) || !graph?.has(name) || !graph.has(own.name));
    const mounted = crates.flatMap(({ mounts }) => mounts.map(({ file }) => file));
    report.inputs({
      tests: [...new Set([...mounted, ...own.read.filter(isRust)])],
      read: [...new Set(used.flatMap(({ read }) => read))],
      folders: [
        ...used.flatMap(({ folders }) => folders),
        ...members.flatMap(({ name, dir }) => (names.has(name) ? dir : [])),
      ],
      complete: true,
      unobserved: used.some(({ opaque }) => opaque) || { except: [".rs"] },
    });
  }
}

function builtIn(files: ProjectFiles, build: Build, dir: string): Built {
  const owner = packageAt(files, dir);
  const artifacts = build.artifacts.filter((artifact) => artifact.dir === dir);
  const compiled = artifacts.map((artifact) => compiledInto(files, artifact));
  const watched = (build.scriptOutputs.get(dir) ?? []).map(watchedByScript);
  const generated = [...build.scriptOutputs.values()].flat();
  const named = new Set([
    ...compiled.flatMap((inputs = []) => inputs.map((input) => path.resolve(build.workspaceDir, input))),
    ...watched.flatMap((inputs = []) => inputs.map((input) => path.resolve(dir, input))),
  ]);
  const inputs = [...named].filter((input) => !generated.some((out) => isWithin(input, out)));
  const folders = inputs.filter(isFolder);
  const read = inputs.filter((input) => !folders.includes(input));
  return {
    name: owner?.name ?? "",
    dir,
    read,
    folders: [dir, ...folders],
    startable: build.startable.has(dir),
    opaque: [...compiled, ...watched].includes(undefined) || read.filter(isRust).some(mayStartProcess),
  };
}

/** Nothing reports a started process, so the mention of one is reason enough to rule no file out. */
function mayStartProcess(file: string): boolean {
  const text = readText(file) ?? "";
  return /\bCommand\b/.test(text) && /\bprocess\b/.test(text);
}

/** Cargo's own account of what each package needs, for any platform and after patches. Versions are merged. */
function lockedGraph(files: ProjectFiles, workspaceDir: string): Map<string, string[]> {
  const lock: LockFile = tomlAt(files, path.join(workspaceDir, "Cargo.lock"));
  const graph = new Map<string, string[]>();
  for (const { name, dependencies = [] } of lock.package ?? [])
    graph.set(name, [...(graph.get(name) ?? []), ...dependencies.map((one) => one.replace(/ .*/, ""))]);
  return graph;
}

const isRust = (file: string): boolean => file.endsWith(".rs");

const isFolder = (target: string): boolean => existsSync(target) && statSync(target).isDirectory();
