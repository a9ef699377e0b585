import type { Draft, Range } from "../../../tree/types.ts";
import { matchesName } from "./patterns.ts";

export type PythonSettings = {
  /** Patterns for plain classes and functions. Without them, only `TestCase` classes hold tests. */
  classes?: string[];
  functions?: string[];
  /** The module's dotted name, if its docstrings are tests. */
  doctestModule?: string;
};

/** A class or function that is not inside a function. */
export interface Definition {
  name: string;
  /** Set for a class: its bases, as written. */
  bases?: string[];
  range: Range;
  /** With its decorators, if it has any. */
  totalRange?: Range;
  isFixture: boolean;
  members: Definition[];
}

export const FIXTURE_DECORATOR = /^@\s*[\w.]*\bfixture\b/;
const PLAIN_BASES =
  /^(object|(abc\.)?ABC|(typing\.)?(Generic|Protocol|NamedTuple)\b.*|\w*(Enum|Error|Exception))$/s;

/** Python compares identifiers in this form, so the runner reports them in it. */
export const normalName = (name: string): string => name.normalize("NFKC");

/** The definitions that the runner would collect. */
export function testsIn(module: Definition[], { classes = [], functions = [] }: PythonSettings): Draft[] {
  /** What is known of the classes that later ones may extend. */
  const kin = new Map<string, { testCase: boolean; hasTests: boolean }>();
  const testsAmong = (definitions: Definition[], inTestCase: boolean): Draft[] =>
    definitions.flatMap(({ name, bases, range, totalRange, isFixture, members }): Draft[] => {
      if (!bases) {
        const named = inTestCase ? name.startsWith("test") : matchesName(name, functions);
        return named && !isFixture ? [{ type: "test", name, range, totalRange }] : [];
      }
      const imported = bases.filter((base) => !kin.has(base) && !PLAIN_BASES.test(base));
      const named = matchesName(name, classes) && !members.some((member) => member.name === "__init__");
      const surely =
        imported.some((base) => /Test(Case)?s?$/.test(base)) || bases.some((base) => kin.get(base)?.testCase);
      // A base from another module may be a TestCase, and only a run can tell.
      const testCase = surely || (!named && imported.length > 0);
      const children = testsAmong(members, testCase);
      const hasTests = children.length > 0 || bases.some((base) => kin.get(base)?.hasTests);
      kin.set(name, { testCase, hasTests });
      const mayInherit = (named || surely) && imported.some((base) => !/(^|\.)\w*TestCase$/.test(base));
      const listed = !inTestCase && (named || testCase) && (hasTests || mayInherit);
      return listed ? [{ type: "namespace", name, range, totalRange, children }] : [];
    });
  return testsAmong(module, false);
}
