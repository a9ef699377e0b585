import { pathInFile } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { type RunRequest, UserError } from "../../contract.ts";
import type { Classes, LocatedClass } from "./classes.ts";

/** A test that a run includes although no target holds it. Without `method` it is a whole class. */
export interface ExtraTest {
  file: string;
  class: string;
  method?: string;
}

/**
 * Replaces tests that are written in an abstract class or a trait with the same tests in each class that inherits
 * them. Returns nothing if the request is not for such tests.
 */
export async function inheritedTests(
  classes: Classes,
  { targets, cursor }: RunRequest,
  isRun: (file: string) => boolean,
): Promise<ExtraTest[] | undefined> {
  const [target, other] = targets;
  if (!target || other || (!cursor && (target.type !== "file" || target.children.length > 0)))
    return undefined;
  const owners = (await classes.declaredIn(target.path)).filter(({ name, concrete, tests }) =>
    cursor ? name === cursor.data?.class : !concrete && tests.length > 0,
  );
  if (owners.length === 0) return undefined;
  const extras: ExtraTest[] = [];
  for (const owner of owners) {
    const methods = owner.tests
      .map(({ name }) => name)
      .filter((name) => name === (cursor?.data?.method ?? name));
    for (const subclass of await classes.subclasses(owner)) {
      if (subclass.file !== target.path && !isRun(subclass.file)) continue;
      for (const method of methods) {
        // A subclass that overrides the method has a test of its own.
        if ((await definitionOf(classes, subclass, method))?.owner === owner) {
          extras.push({ file: subclass.file, class: subclass.name, method });
        }
      }
    }
  }
  if (extras.length > 0) return extras;
  throw new UserError(
    `PHPUnit cannot run ${owners[0]?.name} itself, and no test class inherits this from it.`,
  );
}

/** The tests that these tests depend on, directly or indirectly. Without them PHPUnit skips a test. */
export async function prerequisitesOf(classes: Classes, wanted: ExtraTest[]): Promise<ExtraTest[]> {
  const keyOf = (extra: ExtraTest): string => `${extra.class}::${extra.method}`;
  const all = new Map(wanted.map((extra) => [keyOf(extra), extra]));
  const asked = all.size;
  for (const extra of all.values()) {
    const owner = await classes.find(extra.class, extra.file);
    if (!owner) continue;
    const tests = extra.method ? [(await definitionOf(classes, owner, extra.method))?.test] : owner.tests;
    for (const { class: name = owner.name, method } of tests.flatMap((test) => test?.depends ?? [])) {
      const file = (await classes.find(name, extra.file))?.file;
      const needed = file && { file, class: name, method };
      if (needed && !all.has(keyOf(needed))) all.set(keyOf(needed), needed);
    }
  }
  return [...all.values()].slice(asked);
}

/** The method that a position is or lies in. */
export function methodOf(target: Position): ExtraTest[] {
  const [owner, method] = pathInFile(target);
  return owner && method
    ? [{ file: target.path, class: String(owner.data?.class), method: method.name }]
    : [];
}

async function definitionOf(classes: Classes, subclass: LocatedClass, method: string) {
  const testIn = (owner: LocatedClass) => owner.tests.find(({ name }) => name === method);
  const owner = testIn(subclass) ? subclass : (await classes.ancestry(subclass)).find(testIn);
  return owner && { owner, test: testIn(owner) };
}
