import type { Position } from "../../../tree/types.ts";
import type { Report } from "../../contract.ts";
import { type ClassData, classData, type MethodData, methodData } from "./members.ts";
import { classesIn } from "./selection.ts";

/** How a runner names a test. Each version of each has its own way, so any part may be a display name. */
export interface CaseName {
  className: string;
  name: string;
  /** The class whose report it is in. */
  suite?: string;
  /** Its display name, where the runner gives both. */
  shown?: string;
}

/** What runners call the failure of a whole class, such as in its set-up. */
const WHOLE_CLASS = /^(|classMethod|initializationError|executionError|\((?:before|after)All\))$/;
/** What may follow a method's name: Kotlin's `$module`, the parameters' types, and the case. */
const TAIL = /^(?:\$\w+)?(?:[({]([\w$.,[\] ]*)[)}])?\s*([[(].*)?$/s;
const ANY_METHOD = /^[\p{L}_][^$([{]*/u;

/** Finds the positions that one module's reports speak of, and adds those that exist only at run time. */
export class Placement {
  private readonly classes = new Map<string, Position>();

  constructor(
    private readonly report: Report,
    files: Position[],
  ) {
    for (const position of files.flatMap(classesIn))
      this.classes.set(classData(position).class as string, position);
  }

  /** A namespace for a class's own outcome; nothing for a class outside the files. */
  place(named: CaseName): Position | undefined {
    // Surefire puts the case of a parameterized class after the class's name.
    const [, className = "", classCase = ""] = /^(.*?)((?:\[\d+\])*)$/s.exec(named.className) ?? [];
    const owner = this.classNamed(className) ?? this.classShownAs(className, named);
    if (!owner) return undefined;
    const { name, shown = name } = named;
    if (WHOLE_CLASS.test(name) || name === classData(owner).class) return owner;

    const { test, suffix } = declaredTest(owner, name) ?? this.inheritedTest(owner, name);
    const key = classCase + suffix;
    if (!key) return test;
    const data: MethodData = { ...methodData(test), case: key };
    return this.report.child(test, {
      type: "test",
      key,
      name: shown === name ? test.name + key : shown,
      data,
    });
  }

  /** A nested class that its outer class inherits is added. */
  private classNamed(className: string): Position | undefined {
    const known = this.classes.get(className);
    const cut = className.lastIndexOf("$");
    const outer = known || cut < 1 ? undefined : this.classNamed(className.slice(0, cut));
    if (!outer) return known;
    const data: ClassData = { class: className };
    return this.report.child(outer, { type: "namespace", name: className.slice(cut + 1), data });
  }

  /** Some versions of Surefire give a display name for the class, and one report for all nested classes. */
  private classShownAs(shown: string, { name, suite = "" }: CaseName): Position | undefined {
    const outermost =
      this.classes.get(suite.replace(/\$.*/, "")) ??
      [...this.classes.values()].find((one) => one.name === suite);
    if (!outermost) return undefined;
    const family = classesIn(outermost);
    const letters = (text: string): string => text.replace(/[\s_]/g, "").toLowerCase();
    const alike = family.filter((one) => letters(one.name) === letters(shown));
    const ending = family.filter((one) => letters(shown).endsWith(letters(one.name)));
    const candidates = [alike, ending, family].find((list) => list.length > 0) as Position[];
    const declaring = candidates.filter((one) => declaredTest(one, name));
    if (declaring.length <= 1) return declaring[0] ?? candidates[0];
    // Where twins cannot be told apart, neither is given the other's status.
    return undefined;
  }

  private inheritedTest(owner: Position, name: string): { test: Position; suffix: string } {
    const method = ANY_METHOD.exec(name)?.[0].trimEnd();
    const tail = method === undefined ? null : TAIL.exec(name.slice(method.length));
    const data: MethodData = tail ? { method } : {};
    if (tail && name[method?.length ?? 0] === "$") data.mangled = true;
    const test = this.report.child(owner, { type: "test", name: data.method ?? name, data });
    return { test, suffix: tail?.[2] ?? "" };
  }
}

/** The method that a name begins with: the longest, then the overload whose parameters fit best. */
function declaredTest(owner: Position, name: string): { test: Position; suffix: string } | undefined {
  let best: { test: Position; suffix: string; score: number } | undefined;
  for (const test of owner.children) {
    const { method, parameters = [] } = methodData(test);
    if (method === undefined || !test.range) continue;
    for (const start of [method, test.name]) {
      const tail = name.startsWith(start) ? TAIL.exec(name.slice(start.length)) : null;
      if (!tail) continue;
      const given = tail[1]?.toLowerCase().split(/,\s*/).filter(Boolean) ?? [];
      const same = given.every((type, index) => type === parameters[index]?.toLowerCase());
      const fit = given.length === parameters.length ? (same ? 4 : 2) : 0;
      const score = start.length * 8 + fit + (start === method ? 1 : 0);
      if (score > (best?.score ?? 0)) best = { test, suffix: tail[2] ?? "", score };
    }
  }
  return best;
}
