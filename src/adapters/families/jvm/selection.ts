import { addTo } from "../../../base/groups.ts";
import { filesOf, lineage, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { RunRequest } from "../../contract.ts";
import { classData, fileData, methodData } from "./members.ts";

/** A class, or one method of it. A `*` stands for the part of a method's name that only the runner knows. */
export interface Selector {
  className: string;
  method?: string;
}

/** The targets that belong to one module or task. */
export interface TargetGroup<Owner> {
  owner: Owner;
  targets: Position[];
}

/** Windows allows a command 8,191 characters, and Linux one argument 131,072 bytes. */
const MAX_FILTER = process.platform === "win32" ? 5000 : 100_000;

/** Divides the targets among their files' owners. A folder is split only if it has several, or is too large. */
export function groupByOwner<Owner>(
  targets: readonly Position[],
  ownerOf: (file: Position) => Owner,
): TargetGroup<Owner>[] {
  const groups = new Map<Owner, Position[]>();
  const assign = (target: Position): void => {
    const owners = new Set(filesOf(target).map(ownerOf));
    const [owner] = owners;
    if (owners.size > 1 || (target.type === "dir" && filterSize(target) > MAX_FILTER))
      target.children.forEach(assign);
    else if (owners.size === 1) addTo(groups, owner as Owner, target);
  };
  targets.forEach(assign);
  return [...groups].map(([owner, own]) => ({ owner, targets: own }));
}

/** The target groups of each process. All go in one process, unless its command would be too long. */
export function batches<Owner>(
  groups: TargetGroup<Owner>[],
  filtered: (group: TargetGroup<Owner>) => boolean,
): TargetGroup<Owner>[][] {
  const all: TargetGroup<Owner>[][] = [[]];
  let room = MAX_FILTER;
  for (const group of groups) {
    const { owner, targets } = group;
    const costs = filtered(group);
    if (targets.length === 0) all.at(-1)?.push(group);
    for (const target of targets) {
      const size = costs ? filterSize(target) : 0;
      if (size > room && room < MAX_FILTER) {
        all.push([]);
        room = MAX_FILTER;
      }
      room -= size;
      const batch = all.at(-1) as TargetGroup<Owner>[];
      if (batch.at(-1)?.owner !== owner) batch.push({ owner, targets: [] });
      batch.at(-1)?.targets.push(target);
    }
  }
  return all;
}

export function classesIn(target: Position): Position[] {
  return subtree(target).filter((position) => classData(position).class !== undefined);
}

/** What to ask the runner for. Static nested classes do not run with their outer class, so each is named. */
export function selectorsOf(target: Position): Selector[] {
  if (target.type === "dir") return filesOf(target).flatMap(selectorsOf);
  const owner = lineage(target).find((one) => classData(one).class !== undefined);
  if (target.type === "file" || owner === target) {
    const listed = classesIn(target)
      .map(classData)
      .filter(({ abstract }) => !abstract);
    const names = [...listed.map((data) => data.class as string), ...(fileData(target).classes ?? [])];
    return [...new Set(names)].map((className) => ({ className }));
  }
  if (!owner) return [];
  const { class: className = "", parameterized, whole } = classData(owner);
  const { method, mangled, case: own, withClass, field } = methodData(target);
  const member = lineage(target).find(({ type }) => type === "namespace") !== owner;
  if (method === undefined || field || whole || member) return [{ className }];
  const needed = dependenciesOf(owner, target);
  if (withClass || !needed) return [{ className }];
  const name = mangled ? `${method}$*` : method;
  // The JUnit Platform selects only whole methods, even JUnit 4's. JUnit 4 itself needs the case.
  const names = parameterized ? [name, name + (own ?? "[*]")] : [name];
  return [...names.map((one) => ({ className, method: one })), ...needed];
}

/** The method at the cursor, if only the runner can tell that it is a test. */
export function selectorAtCursor({ cursor }: RunRequest): Selector | undefined {
  return cursor?.data && { className: String(cursor.data.className), method: String(cursor.data.method) };
}

/** The value of ArchUnit's own filter. It holds for a whole JVM, so there is one only if all targets are rules. */
export function ruleFilter({ targets }: RunRequest): string | undefined {
  const all = targets.map(methodData);
  return all.every(({ field }) => field) ? all.map(({ method }) => method).join(",") : undefined;
}

/** Tells the user where one test cannot run without the others of its class. */
export function noteWidening({ targets, report, purpose }: RunRequest): void {
  const [test] = targets.filter(
    (one) => one.type === "test" && !methodData(one).field && selectorsOf(one)[0]?.method === undefined,
  );
  if (test && purpose !== "explain")
    report.warn(`${test.name} cannot be selected alone, so its whole class runs.`);
}

/** All that a TestNG test depends on. Nothing if that cannot be told. */
function dependenciesOf(owner: Position, test: Position): Selector[] | undefined {
  const names = new Set(methodData(test).needs);
  for (const name of names) {
    for (const sibling of owner.children.map(methodData).filter(({ method }) => method === name)) {
      if (sibling.withClass) return undefined;
      for (const further of sibling.needs ?? []) names.add(further);
    }
  }
  return [...names].map((name) => {
    const cut = name.lastIndexOf(".");
    // What the other class's method depends on is not known here.
    return cut < 0
      ? { className: classData(owner).class as string, method: name }
      : { className: name.slice(0, cut) };
  });
}

function filterSize(target: Position): number {
  const sizes = selectorsOf(target).map(
    ({ className, method = "" }) => Buffer.byteLength(className + method) + 12,
  );
  return sizes.reduce((sum, size) => sum + size, 0);
}
