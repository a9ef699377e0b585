import { escapeRegExp } from "../../../base/text.ts";
import type { Position } from "../../../tree/types.ts";

/** In a full name: a level whose title is computed, and the end of one that Go may number. No real name has these. */
export const ANY_TITLE = "\0";
export const REPEATED = "\x01";

/** One call of testify's `suite.Run`. */
export type SuiteRun = {
  type?: string;
  /** The function that gives the suite. */
  maker?: string;
  /** The subtests that it is in. */
  under: string[];
  repeats?: boolean;
};

/** Go sees all the tests of one of these as a single test. */
export type Framework = "ginkgo" | "gocheck";

/** On a region whose tests Go knows only as part of another test. */
export type Hosted = {
  /** The function through which that test runs them. */
  via: string;
  /** Ginkgo can select it. */
  byLine?: boolean;
};

export type GoData = {
  /** What `go test` calls it, where that is not the shown name. */
  name?: string;
  /** On a method: the type of its testify suite. */
  suite?: string;
  /** On a test: the testify suites that it runs. */
  runs?: SuiteRun[];
  /** On a subtest: its title may be used several times, as in a loop. */
  repeats?: boolean;
  /** On a method's child: the full name of the one run of its suite that it stands for. */
  run?: string;
  framework?: Framework;
  /** The framework's full name for it, where that is known. */
  text?: string;
  /** In Ginkgo: its name is the expression that gives its title, and if that varies, it is in a loop. */
  title?: "computed" | "varying";
  /** On a spec below no listed container: the name of the file that defines it. */
  file?: string;
};

export type GoFileData = {
  /** Build constraints may leave it out. */
  constrained?: boolean;
  /** It is in the package whose name ends in `_test`. */
  external?: boolean;
  /** It has tests that Go knows only as part of another. */
  hosted?: boolean;
  frameworks?: Framework[];
};

const SPACE = /[\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]/g;
const UNPRINTABLE = /[^\p{L}\p{M}\p{N}\p{P}\p{S}]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\x07": "\\a", "\b": "\\b" };

export function goData({ data }: Pick<Position, "data">): GoData {
  return data ?? {};
}

export function fileFacts({ data }: Pick<Position, "data">): GoFileData {
  return data ?? {};
}

export function ownName(position: Pick<Position, "name" | "data">): string {
  return goData(position).name ?? position.name;
}

/** Names the subtests of one test as the `testing` package does, numbering repeats. */
export class SubtestNames {
  private readonly uses = new Map<string, number>();

  next(title: string): string {
    const base = title.replace(SPACE, "_").replace(UNPRINTABLE, escapeCharacter);
    let count = this.uses.get(base) ?? 0;
    let name = base;
    while (name === "" || this.uses.has(name)) {
      name = `${base}#${String(count++).padStart(2, "0")}`;
    }
    this.uses.set(name, 1);
    if (name !== base) this.uses.set(base, count);
    return name;
  }
}

function escapeCharacter(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  const [letter, width] = code < 0x80 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
  return SHORT_ESCAPES[character] ?? `\\${letter}${code.toString(16).padStart(width, "0")}`;
}

/** The value of `-run` or `-skip` that matches these full names. Go matches each part between slashes apart. */
export function patternFor(names: Iterable<string>): string {
  const exactly = (part: string): string => (part === ANY_TITLE ? "" : `^${sourceOf(part)}$`);
  return [...names].map((name) => name.split("/").map(exactly).join("/")).join("|") || "^$";
}

export function isExact(name: string): boolean {
  return !name.includes(ANY_TITLE) && !name.includes(REPEATED);
}

export function matcherFor(name: string): RegExp {
  return new RegExp(`^${sourceOf(name).replaceAll(ANY_TITLE, ".*")}$`);
}

function sourceOf(name: string): string {
  return escapeRegExp(name).replaceAll(REPEATED, "(#\\d+)?");
}
