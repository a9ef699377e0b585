import type { Range } from "../../../tree/types.ts";

export type PythonSettings = {
  /** Patterns for plain classes and functions. Without them, only `TestCase` classes hold tests. */
  classes?: string[];
  functions?: string[];
  /** The module's dotted name, if its docstrings are tests. */
  doctestModule?: string;
  /** Give the module's definitions and imports, and no positions: another file's class extends one here. */
  asBase?: boolean;
};

/** A class, a function or a statement that may make tests, outside any function. */
export type Definition = {
  /** Empty for a statement that binds no name. */
  name: string;
  /** Set for a class: its bases, as written. */
  bases?: string[];
  /** Set for a statement: the word that its value starts with. */
  value?: string;
  range: Range;
  /** With its decorators, if it has any. */
  totalRange?: Range;
  isFixture?: boolean;
  /** A decorator may put other tests in its place. */
  mayExpand?: boolean;
  members: Definition[];
};

/** `test_b = variant(test_a)`, `__test__ = False`, or a call that adds names. It gives the name and the value. */
export const STATEMENT =
  /(\w*[tT]est\w*)[ \t]*=(?!=)[ \t]*([A-Za-z_]\w*\b(?!["']))?|(?:scenarios|setattr|globals|locals)\(/y;

const FIXTURE = /^@\s*[\w.]*\bfixture\b/;
const KEEPS_NAME =
  /^@\s*(?:[\w.]*\b(?:mark|mock|patch)\b|[\w.]*\b(?:skip\w*|expectedFailure|override_settings|staticmethod|classmethod)\b)/;

export function traitsOf(decorators: string[]): Pick<Definition, "isFixture" | "mayExpand"> {
  return {
    isFixture: decorators.some((text) => FIXTURE.test(text)) || undefined,
    mayExpand: decorators.some((text) => !KEEPS_NAME.test(text)) || undefined,
  };
}

/** The statement that starts at an index and takes those rows, if it is one that may make tests. */
export function statementAt(text: string, index: number, rows: () => Range): Definition | undefined {
  STATEMENT.lastIndex = index;
  const match = STATEMENT.exec(text);
  return match ? { name: match[1] ?? "", value: match[2] ?? "", range: rows(), members: [] } : undefined;
}

/** Python compares identifiers in this form, so the runner reports them in it. */
export const normalName = (name: string): string => name.normalize("NFKC");
