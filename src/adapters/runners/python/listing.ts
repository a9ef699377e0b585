import type { Draft, Unlisted } from "../../../tree/types.ts";
import type { Found } from "../../syntax.ts";
import type { Definition, PythonSettings } from "./definitions.ts";
import { familyOf, type Kin, kinOf } from "./kin.ts";
import { matchesName } from "./patterns.ts";

/** The `data` of a position. */
export type Marks = {
  /** The runner may know it by other names: a decorator expands it, or only its subclasses are collected. */
  loose?: boolean;
  /** A class's ancestors in other files, as `file::Class`. */
  lenders?: string[];
  doctest?: boolean;
  /** Its name stands in place of its parent's. */
  case?: boolean;
  subtest?: boolean;
};

/** The `data` of an unlisted region. */
export type Region = {
  /** What it defines. Empty for a statement that may make tests of any name. */
  names: string[];
  /** Set in a mixin, with whether it or a class that extends it may run from the same file. */
  mixin?: { name: string; usedHere: boolean };
};

const HINTS_AT_TESTS = /test|case|suite|spec|check|contract/i;
const NO_FUNCTION = /^(|None|True|False)$/;

/** The definitions that the runner would collect, and those of which only a run can tell. */
export function testsIn(
  module: Definition[],
  { classes = [], functions = [] }: PythonSettings,
  imported: ReadonlyMap<string, Kin> = new Map(),
): Found {
  const family = familyOf(module, imported);
  const unlisted: Unlisted[] = [];
  const kinFor = (definition: Definition): Kin => family.kin.get(definition) ?? kinOf(definition, []);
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
    const kin = kinFor(definition);
    // Only pytest reads `__test__`.
    const wish = classes.length > 0 ? kin.members.get("__test__")?.value : undefined;
    const named = (wish === "True" || matchesName(name, classes)) && !kin.members.has("__init__");
    // A base from outside the project may be a TestCase, and only a run can tell.
    const testCase = kin.testCase || (!named && kin.strangers.length > 0);
    if (wish === "False" || !(named || testCase)) return undefined;
    const own = new Set(members);
    const inherited = [...kin.members.values()].filter((member) => !own.has(member));
    const children = [
      ...members.flatMap((member) => draftOf(member, testCase) ?? []),
      ...inherited.flatMap((member) => draftOf(member, testCase) ?? []).map(withoutRange),
    ];
    const mayInherit = (named || kin.testCase) && kin.strangers.some((base) => !base.endsWith("TestCase"));
    if (children.length === 0 && !mayInherit) return undefined;
    const marks: Marks = {
      loose: mayExpand || family.extended.has(definition) || (testCase && !kin.testCase) || undefined,
      lenders: kin.lenders.length > 0 ? kin.lenders : undefined,
    };
    const data = marks.loose || marks.lenders ? marks : undefined;
    return { type: "namespace", name, range, totalRange, data, children };
  };

  const mayMakeTests = (definition: Definition): boolean => {
    const { name, bases, value, mayExpand } = definition;
    if (value !== undefined) return name === "" || (/^test/i.test(name) && !NO_FUNCTION.test(value));
    if (!bases) return name === "load_tests" || name.startsWith("describe_");
    const { members, strangers, testCase } = kinFor(definition);
    const open = mayExpand || strangers.some((base) => !base.endsWith("TestCase"));
    return (
      // A metaclass, a later `setattr` or `runTest` may give it tests.
      (testCase && !family.extended.has(definition)) ||
      [...members.values()].some((member) => testLike(member) || mayMakeTests(member)) ||
      (open && (testCase || [name, ...strangers].some((word) => HINTS_AT_TESTS.test(word))))
    );
  };

  const markUnlisted = (
    definitions: Definition[],
    drafts: Draft[],
    above: string[],
    mixin?: Region["mixin"],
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
        const data: Region = { names: made && !another ? [...above, made.name] : [] };
        if (made) unlisted.push({ range: totalRange ?? range, data });
        continue;
      }
      const names = name === "" || name === "load_tests" ? [] : [...above, name];
      const usedHere = family.extended.has(definition) || family.kin.get(definition)?.testCase === true;
      const within = bases && !draft ? { name: names.join("."), usedHere } : undefined;
      const data: Region = { names, mixin: bases ? within : mixin };
      if (!draft) unlisted.push({ range: totalRange ?? range, data });
      markUnlisted(members, draft?.children ?? [], names, within);
    }
  };

  const positions = module.flatMap((definition) => draftOf(definition, false) ?? []);
  markUnlisted(module, positions, []);
  return { positions, unlisted: unlisted.length > 0 ? unlisted : undefined };
}

/** Whether a mixin there has a test. Nothing less makes an ordinary module worth a row in the tree. */
export function lendsTests({ unlisted = [] }: Found): boolean {
  return unlisted.some(({ data }) => {
    const { names, mixin } = data as Region;
    return mixin !== undefined && names.at(-1)?.startsWith("test");
  });
}

function withoutRange({ type, name, data, children }: Draft): Draft {
  return { type, name, data, children: children?.map(withoutRange) };
}
