import { groupUnless } from "../../../base/groups.ts";
import { isWithin } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import type { Position } from "../../../tree/types.ts";
import { type RunRequest, UserError } from "../../contract.ts";
import { divideFlags } from "./flags.ts";
import type { GoPackage } from "./package.ts";
import { isWhole } from "./selection.ts";
import { testFilesIn } from "./sources.ts";
import type { GoTool } from "./tool.ts";

/** What one `go test` runs. */
export interface PackageBatch {
  /** Its packages that have listed tests. */
  group: GoPackage[];
  /** Its packages or patterns, for the command line. */
  names: string[];
  targets: Position[];
}

/** `folders` are the targets in which Go finds the packages itself. */
export async function batchesOf(
  request: RunRequest,
  go: GoTool,
  packages: GoPackage[],
  folders: Position[],
): Promise<PackageBatch[]> {
  const batchOf = (group: GoPackage[]): PackageBatch => ({
    group,
    names: group.map(({ dir }) => go.argumentFor(dir)),
    targets: group.flatMap(({ targets }) => targets),
  });
  // Other packages would refuse a framework's flags.
  const apart = packages.filter(({ hosts }) => hosts?.starters.size);
  const shared = packages.filter((tests) => !apart.includes(tests));
  const whole = shared.filter(isWhole);
  const { names, targets } = batchOf(
    whole.filter(({ dir }) => !folders.some(({ path }) => isWithin(dir, path))),
  );
  const without = (position: Position): Position[] => {
    if (apart.some((tests) => tests.targets.includes(position))) return [];
    const mixed = position.type === "dir" && apart.some(({ dir }) => isWithin(dir, position.path));
    return mixed ? position.children.flatMap(without) : [position];
  };
  const first = {
    group: whole,
    names: [...(await searchedIn(request, go, folders, apart)), ...names],
    targets: [...folders.flatMap(without), ...targets],
  };
  const others = [
    ...groupByFilter(shared.filter((tests) => !whole.includes(tests))),
    ...apart.map((one) => [one]),
  ];
  const batches = others.map(batchOf);
  if (first.names.length > 0) return [first, ...batches];
  // The remaining targets, such as files that Go does not build, join a batch so that they are known to have no
  // result.
  batches[0]?.targets.push(...first.targets);
  return batches;
}

/** With `-p`, the user limits how many packages are tested at once, as for a database that they share. */
export async function runsInTurn({ machine, env }: RunRequest, go: GoTool): Promise<boolean> {
  const { GOFLAGS = "" } = { ...(await machine.environment()), ...go.env, ...env };
  return [GOFLAGS.split(/\s+/), go.args].some((args) =>
    divideFlags(args).build.some((flag) => /^-p=/.test(flag)),
  );
}

/** A pattern cannot leave out the packages that run `apart`, so Go is then asked what it stands for. */
async function searchedIn(
  { machine, purpose }: RunRequest,
  go: GoTool,
  folders: Position[],
  apart: GoPackage[],
): Promise<string[]> {
  const patterns = folders.map((folder) => `${go.argumentFor(folder.path)}/...`);
  if (purpose === "explain" || patterns.length === 0 || !apart.some(({ whole }) => whole)) return patterns;
  const list = ["list", "-e", "-find", ...divideFlags(go.args).build, ...patterns];
  const { code, stdout, stderr } = await machine.exec(go.command(list));
  if (code !== 0)
    throw new UserError(`Go could not list the packages, so no test was run:\n${stderr.trim()}`);
  const excluded = new Set(apart.map(({ dir }) => go.module.importPath(dir)));
  return stdout.split(/\r?\n/).filter((name) => name && !excluded.has(name));
}

/**
 * One filter applies to all of a process's packages, so packages share a process unless the filter would select too
 * much.
 */
function groupByFilter(partial: GoPackage[]): GoPackage[][] {
  if (partial.length === 1) return [partial];
  const facts = partial.map((tests) => ({
    tests,
    chosen: new Set(tests.selectors()),
    declared: declaredIn(tests.dir),
  }));
  type Facts = (typeof facts)[number];
  const spills = (from: Facts, into: Facts): boolean =>
    [...from.chosen].some((name) => !into.chosen.has(name) && into.declared.has(name.split("/")[0] ?? ""));
  return groupUnless(facts, spills).map((group) => group.map(({ tests }) => tests));
}

function declaredIn(dir: string): Set<string> {
  const text = testFilesIn(dir).map(readText).join("\n");
  return new Set(text.match(/(?<=\bfunc\s+)[\p{L}\p{N}_]+/gu));
}
