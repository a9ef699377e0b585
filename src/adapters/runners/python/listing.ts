import type { Draft, Unlisted } from "../../../tree/types.ts";
import type { Found } from "../../syntax.ts";
import { type ClassHierarchy, hierarchiesIn, hierarchyOf } from "./class-hierarchy.ts";
import type { Definition, PythonSettings } from "./definitions.ts";
import { matchesName } from "./patterns.ts";

/** The `data` of a position. */
export type PositionData = {
  /** The runner may know it by other names: a decorator expands it, or only its subclasses are collected. */
  loose?: boolean;
  /** A class's ancestors in other files, as `file::Class`. */
  baseClasses?: string[];
  doctest?: boolean;
  /** The position is a case, whose name replaces its parent's. */
  case?: boolean;
  subtest?: boolean;
};

/** The `data` of an unlisted region. */
export type UnlistedData = {
  /** What it defines. Empty for a statement that may make tests of any name. */
  names: string[];
  /** Set in a mixin. `usedHere` says whether the mixin or a subclass may run from the same file. */
  mixin?: { name: string; usedHere: boolean };
};

const HINTS_AT_TESTS = /test|case|suite|spec|check|contract/i;
const NO_FUNCTION = /^(|None|True|False)$/;

/** The definitions that the runner would collect, and those that only a run can decide on. */
export function testsIn(
  module: Definition[],
  { classes = [], functions = [] }: PythonSettings,
  imported: ReadonlyMap<string, ClassHierarchy> = new Map(),
): Found {
  const family = hierarchiesIn(module, imported);
  const unlisted: Unlisted[] = [];
  const hierarchyFor = (definition: Definition): ClassHierarchy =>
    family.hierarchy.get(definition) ?? hierarchyOf(definition, []);
  const testLike = ({ name, bases, value, isFixture }: Definition): boolean =>
    !bases && value === undefined && !isFixture && (name.startsWith("test") || matchesName(name, functions));

  const draftOf = (definition: Definition, inTestCase: boolean): Draft | undefined => {
    const { name, bases, value, range, totalRange, isFixture, mayExpand } = definition;
    if (bases) return inTestCase ? undefined : classDraft(definition);
    const named = inTestCase ? name.startsWith("test") : matchesName(name, functions);
    if (!named || isFixture || value !== undefined) return undefined;
    return { type: "test", name, range, totalRange, data: mayExpand ? { loose: true } : undefined };
  };

  const classDraft = (definition: Definition): Draft | undefined => {
    const { name, range, totalRange, mayExpand, members } = definition;
    const hierarchy = hierarchyFor(definition);
    // Only pytest reads `__test__`.
    const wish = classes.length > 0 ? hierarchy.members.get("__test__")?.value : undefined;
    const named = (wish === "True" || matchesName(name, classes)) && !hierarchy.members.has("__init__");
    // A base from outside the project may be a TestCase, and only a run can tell.
    const testCase = hierarchy.testCase || (!named && hierarchy.externalBases.length > 0);
    if (wish === "False" || !(named || testCase)) return undefined;
    const own = new Set(members);
    const inherited = [...hierarchy.members.values()].filter((member) => !own.has(member));
    const children = [
      ...members.flatMap((member) => draftOf(member, testCase) ?? []),
      ...inherited.flatMap((member) => draftOf(member, testCase) ?? []).map(withoutRange),
    ];
    const mayInherit =
      (named || hierarchy.testCase) && hierarchy.externalBases.some((base) => !base.endsWith("TestCase"));
    if (children.length === 0 && !mayInherit) return undefined;
    const marks: PositionData = {
      loose: mayExpand || family.extended.has(definition) || (testCase && !hierarchy.testCase) || undefined,
      baseClasses: hierarchy.baseClasses.length > 0 ? hierarchy.baseClasses : undefined,
    };
    const data = marks.loose || marks.baseClasses ? marks : undefined;
    return { type: "namespace", name, range, totalRange, data, children };
  };

  const mayMakeTests = (definition: Definition): boolean => {
    const { name, bases, value, mayExpand } = definition;
    if (value !== undefined) return name === "" || (/^test/i.test(name) && !NO_FUNCTION.test(value));
    if (!bases) return name === "load_tests" || name.startsWith("describe_");
    const { members, externalBases, testCase } = hierarchyFor(definition);
    const open = mayExpand || externalBases.some((base) => !base.endsWith("TestCase"));
    return (
      // A metaclass, a later `setattr` or `runTest` may give it tests.
      (testCase && !family.extended.has(definition)) ||
      [...members.values()].some((member) => testLike(member) || mayMakeTests(member)) ||
      (open && (testCase || [name, ...externalBases].some((word) => HINTS_AT_TESTS.test(word))))
    );
  };

  const markUnlisted = (
    definitions: Definition[],
    drafts: Draft[],
    above: string[],
    mixin?: UnlistedData["mixin"],
  ): void => {
    const listed = new Map(drafts.map((draft) => [draft.range, draft]));
    const products = definitions.filter((one) => one.value && mayMakeTests(one));
    for (const definition of definitions) {
      const { name, bases, range, totalRange, members } = definition;
      const draft = listed.get(range);
      if (draft && !bases) continue;
      if (!draft && !mayMakeTests(definition) && !(mixin && testLike(definition))) {
        // A factory, or a state machine of Hypothesis, stands for the tests that are made from it.
        const [made, another] = products.filter(({ value }) => value === name);
        const data: UnlistedData = { names: made && !another ? [...above, made.name] : [] };
        if (made) unlisted.push({ range: totalRange ?? range, data });
        continue;
      }
      const names = name === "" || name === "load_tests" ? [] : [...above, name];
      const usedHere = family.extended.has(definition) || family.hierarchy.get(definition)?.testCase === true;
      const within = bases && !draft ? { name: names.join("."), usedHere } : undefined;
      const data: UnlistedData = { names, mixin: bases ? within : mixin };
      if (!draft) unlisted.push({ range: totalRange ?? range, data });
      markUnlisted(members, draft?.children ?? [], names, within);
    }
  };

  const positions = module.flatMap((definition) => draftOf(definition, false) ?? []);
  markUnlisted(module, positions, []);
  return { positions, unlisted: unlisted.length > 0 ? unlisted : undefined };
}

/** Whether a mixin in the file has a test. Only then does an ordinary module get a row in the tree. */
export function hasMixinTests({ unlisted = [] }: Found): boolean {
  return unlisted.some(({ data }) => {
    const { names, mixin } = data as UnlistedData;
    return mixin !== undefined && names.at(-1)?.startsWith("test");
  });
}

function withoutRange({ type, name, data, children }: Draft): Draft {
  return { type, name, data, children: children?.map(withoutRange) };
}
