import { filesOf, lineage, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { classData, methodData } from "./members.ts";

/** A class, or one method of it. A `*` stands for the part of a method's name that only the runner knows. */
export interface Selector {
  className: string;
  method?: string;
}

/** The targets that belong to one module or task. */
export interface Share<Owner> {
  owner: Owner;
  targets: Position[];
}

/** Windows allows a command 8,191 characters, and Linux one argument 131,072 bytes. */
const MAX_FILTER = process.platform === "win32" ? 5000 : 100_000;

/** Divides the targets among their files' owners. A folder is split only if its files have several. */
export function shareOut<Owner>(
  targets: readonly Position[],
  ownerOf: (file: Position) => Owner,
): Share<Owner>[] {
  const shares = new Map<Owner, Position[]>();
  const assign = (target: Position): void => {
    const owners = new Set(filesOf(target).map(ownerOf));
    const [owner] = owners;
    if (owners.size > 1 || (target.type === "dir" && filterSize(target) > MAX_FILTER))
      target.children.forEach(assign);
    else if (owners.size === 1) shares.set(owner as Owner, [...(shares.get(owner as Owner) ?? []), target]);
  };
  targets.forEach(assign);
  return [...shares].map(([owner, own]) => ({ owner, targets: own }));
}

/** The shares of each process: all in one, unless its command would be too long. */
export function batches<Owner>(
  shares: Share<Owner>[],
  filtered: (share: Share<Owner>) => boolean,
): Share<Owner>[][] {
  const all: Share<Owner>[][] = [];
  let room = 0;
  for (const share of shares) {
    const costs = filtered(share);
    for (const target of share.targets) {
      const size = costs ? filterSize(target) : 0;
      if (size > room || all.length === 0) {
        all.push([]);
        room = MAX_FILTER;
      }
      room -= size;
      const batch = all.at(-1) as Share<Owner>[];
      if (batch.at(-1)?.owner !== share.owner) batch.push({ owner: share.owner, targets: [] });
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
  if (target.type !== "test") {
    return classesIn(target)
      .filter((position) => !classData(position).abstract)
      .map((position) => ({ className: classData(position).class as string }));
  }
  const owner = lineage(target).find(({ type }) => type === "namespace") as Position;
  const { class: className = "", parameterized } = classData(owner);
  const { method, mangled, case: own } = methodData(target);
  if (method === undefined) return [{ className }];
  const name = mangled ? `${method}$*` : method;
  // The JUnit Platform selects only whole methods, even JUnit 4's. JUnit 4 itself needs the case.
  const names = parameterized ? [name, name + (own ?? "[*]")] : [name];
  return names.map((one) => ({ className, method: one }));
}

function filterSize(target: Position): number {
  const sizes = selectorsOf(target).map(
    ({ className, method = "" }) => Buffer.byteLength(className + method) + 12,
  );
  return sizes.reduce((sum, size) => sum + size, 0);
}
