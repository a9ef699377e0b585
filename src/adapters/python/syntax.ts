import type { Node } from "web-tree-sitter";
import type { Draft, Range } from "../../tree/types.ts";
import { captured } from "../shared/outline.ts";
import type { ParsedFile, Syntax } from "../syntax.ts";
import { abridge } from "./abridge.ts";
import { matchesName } from "./patterns.ts";

export type PythonSettings = {
  /** Patterns for plain classes and functions. Without them, only `TestCase` classes hold tests. */
  classes?: string[];
  functions?: string[];
  /** The module's dotted name, if its docstrings are tests. */
  doctestModule?: string;
};

interface Definition {
  name: string;
  node: Node;
  start: number;
  end: number;
  isClass: boolean;
  /** The definition with its decorators. */
  decorated?: Node;
  members: Definition[];
}

/** Below this size the full parse is as cheap, and also sees syntax errors inside functions. */
const ABRIDGE_FROM = 4096;
const PLAIN_BASES =
  /^(object|(abc\.)?ABC|(typing\.)?(Generic|Protocol|NamedTuple)\b.*|\w*(Enum|Error|Exception))$/s;

export const syntax: Syntax = {
  abridge(text, { doctestModule, functions = [] }: PythonSettings) {
    if (doctestModule !== undefined || text.length < ABRIDGE_FROM) return undefined;
    const patterns = [...functions, "test", "__init__"];
    return abridge(text, (name) => matchesName(name.normalize("NFKC"), patterns));
  },

  outline(file) {
    const { doctestModule } = file.settings as PythonSettings;
    const definitions = nest(file);
    const positions = testsAmong(definitions, file, new Map(), false);
    if (doctestModule !== undefined) {
      positions.push(
        ...doctestOf(file.root, doctestModule, file),
        ...doctestsAmong(definitions, doctestModule, file),
      );
      positions.sort((a, b) => (a.range?.[0] ?? 0) - (b.range?.[0] ?? 0));
    }
    return { positions };
  },
};

/** The module's definitions, with those of classes as members. What functions define is left out. */
function nest({ matches }: ParsedFile): Definition[] {
  const decorators = new Map<number, Node | undefined>();
  const found: Definition[] = [];
  for (const match of matches) {
    const inner = captured(match, "decorated.definition");
    if (inner) decorators.set(inner.id, captured(match, "decorated"));
    const [name, asClass] = [captured(match, "name"), captured(match, "class")];
    const node = asClass ?? captured(match, "function");
    if (!name || !node) continue;
    // Python compares identifiers in this form, so the runner reports them in it.
    const normal = name.text.normalize("NFKC");
    found.push({
      name: normal,
      node,
      start: node.startIndex,
      end: node.endIndex,
      isClass: !!asClass,
      members: [],
    });
  }
  const top: Definition[] = [];
  const open: Definition[] = [];
  for (const definition of found.sort((a, b) => a.start - b.start)) {
    while ((open.at(-1)?.end ?? Number.POSITIVE_INFINITY) <= definition.start) open.pop();
    definition.decorated = decorators.get(definition.node.id);
    const parent = open.at(-1);
    if (!parent || parent.isClass) (parent?.members ?? top).push(definition);
    open.push(definition);
  }
  return top;
}

/** What is known of a class that others in the file may extend. */
type Kin = Map<string, { testCase: boolean; hasTests: boolean }>;

function testsAmong(definitions: Definition[], file: ParsedFile, kin: Kin, inTestCase: boolean): Draft[] {
  const { classes = [], functions = [] } = file.settings as PythonSettings;
  return definitions.flatMap((definition): Draft[] => {
    const { name, members } = definition;
    if (!definition.isClass) {
      const named = inTestCase ? name.startsWith("test") : matchesName(name, functions);
      return named && !isFixture(definition) ? [{ type: "test", name, ...placeOf(definition, file) }] : [];
    }
    const bases = basesOf(definition.node);
    const imported = bases.filter((base) => !kin.has(base) && !PLAIN_BASES.test(base));
    const named = matchesName(name, classes) && !members.some((member) => member.name === "__init__");
    const surely =
      imported.some((base) => /Test(Case)?s?$/.test(base)) || bases.some((base) => kin.get(base)?.testCase);
    // A base from another module may be a TestCase, and only a run can tell.
    const testCase = surely || (!named && imported.length > 0);
    const children = testsAmong(members, file, kin, testCase);
    const hasTests = children.length > 0 || bases.some((base) => kin.get(base)?.hasTests);
    kin.set(name, { testCase, hasTests });
    const mayInherit = (named || surely) && imported.some((base) => !/(^|\.)\w*TestCase$/.test(base));
    const listed = !inTestCase && (named || testCase) && (hasTests || mayInherit);
    return listed ? [{ type: "namespace", name, ...placeOf(definition, file), children }] : [];
  });
}

function basesOf(definition: Node): string[] {
  const listed = definition.childForFieldName("superclasses")?.namedChildren ?? [];
  return listed
    .filter(({ type }) => type !== "keyword_argument" && type !== "comment")
    .map(({ text }) => text);
}

function isFixture({ decorated }: Definition): boolean {
  const isIt = (child: Node): boolean =>
    child.type === "decorator" && /^@\s*[\w.]*\bfixture\b/.test(child.text);
  return decorated?.children.some(isIt) ?? false;
}

function placeOf({ node, decorated }: Definition, file: ParsedFile): { range: Range; totalRange?: Range } {
  const last = lastCode(node, file.text);
  return { range: file.rangeOf(node, last), totalRange: decorated && file.rangeOf(decorated, last) };
}

/** The grammar lets a block swallow the comments after it, which are no part of the test. */
function lastCode(node: Node, text: string): Node {
  const end = node.endIndex;
  if (!text.slice(text.lastIndexOf("\n", end - 1) + 1, end).includes("#")) return node;
  const last = node.children.findLast(({ type }) => type !== "comment");
  return last ? lastCode(last, text) : node;
}

function doctestsAmong(definitions: Definition[], prefix: string, file: ParsedFile): Draft[] {
  return definitions.flatMap(({ name, node, members }) => [
    ...doctestOf(node, `${prefix}.${name}`, file),
    ...doctestsAmong(members, `${prefix}.${name}`, file),
  ]);
}

function doctestOf(owner: Node, name: string, file: ParsedFile): Draft[] {
  const isModule = owner.type === "module";
  const body = isModule ? owner : owner.childForFieldName("body");
  const first = body?.namedChildren.find(({ type }) => type !== "comment");
  const docstring = first?.type === "expression_statement" ? first.firstNamedChild : first;
  if (docstring?.type !== "string" || !/^\s*(\w*["']+)?\s*>>>/m.test(docstring.text)) return [];
  return [
    {
      type: "test",
      name,
      range: file.rangeOf(isModule ? docstring : owner, docstring),
      data: { doctest: true },
    },
  ];
}
