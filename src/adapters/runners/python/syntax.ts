import type { Node } from "web-tree-sitter";
import type { Draft, Range } from "../../../tree/types.ts";
import { captured } from "../../shared/outline.ts";
import type { Found, ParsedFile, Syntax } from "../../syntax.ts";
import { baseName, classesIn, isWellKnown } from "./class-hierarchy.ts";
import {
  type Definition,
  normalName,
  type PythonSettings,
  STATEMENT,
  statementAt,
  traitsOf,
} from "./definitions.ts";
import { importsIn } from "./imports.ts";
import { testsIn } from "./listing.ts";
import { skim } from "./skim.ts";

/** An outline's `data` where it may take other files to finish it: the bases that the file does not define. */
export type ImportedBases = { bases: string[]; imports: [string, string][] };
/** An outline's `data` with `asBase`. */
export type ModuleFacts = { definitions: Definition[]; imports: [string, string][] };

export const PARSE = { grammar: "python", query: "python/neotest-tests" };

const LINE_OF_STATEMENT = new RegExp(`^[ \\t]*(?=${STATEMENT.source})`, "gm");

export const syntax: Syntax = {
  skim(text, settings: PythonSettings) {
    const definitions = settings.doctestModule === undefined ? skim(text) : undefined;
    return definitions && foundIn(definitions, text, settings);
  },

  outline(file) {
    const { doctestModule } = file.settings as PythonSettings;
    const nodes = new Map<Definition, Node>();
    const definitions = definitionsIn(file, nodes);
    const found = foundIn(definitions, file.text, file.settings);
    if (doctestModule === undefined) return found;
    const doctestsAmong = (members: Definition[], prefix: string): Draft[] =>
      members.flatMap((member) => {
        const [node, name] = [nodes.get(member), `${prefix}.${member.name}`];
        return node ? [...doctestOf(node, name, file), ...doctestsAmong(member.members, name)] : [];
      });
    found.positions.push(
      ...doctestOf(file.root, doctestModule, file),
      ...doctestsAmong(definitions, doctestModule),
    );
    found.positions.sort((a, b) => (a.range?.[0] ?? 0) - (b.range?.[0] ?? 0));
    return found;
  },
};

function foundIn(definitions: Definition[], text: string, settings: PythonSettings): Found {
  if (settings.asBase) return { positions: [], data: { definitions, imports: importsIn(text, "bound") } };
  const [local, foreign] = [new Set<string>(), new Set<string>()];
  for (const [names, { bases = [] }] of classesIn(definitions)) {
    for (const base of bases.map(baseName)) if (!local.has(base) && !isWellKnown(base)) foreign.add(base);
    local.add(names.join("."));
  }
  const heads = new Set(["*", ...[...foreign].map((base) => base.split(".")[0])]);
  const imports = foreign.size > 0 ? importsIn(text, "bound").filter(([alias]) => heads.has(alias)) : [];
  const data: ImportedBases | undefined = imports.length > 0 ? { bases: [...foreign], imports } : undefined;
  return { ...testsIn(definitions, settings), data };
}

/** Fills `nodes` with the node of each class and function. */
function definitionsIn(file: ParsedFile, nodes: Map<Definition, Node>): Definition[] {
  const decorators = new Map<number, Node | undefined>();
  const found: { node: Node; name?: Node; isClass?: boolean }[] = statementsIn(file).map((node) => ({
    node,
  }));
  for (const match of file.matches) {
    const inner = captured(match, "decorated.definition");
    if (inner) decorators.set(inner.id, captured(match, "decorated"));
    const [name, asClass] = [captured(match, "name"), captured(match, "class")];
    const node = asClass ?? captured(match, "function");
    if (name && node) found.push({ node, name, isClass: asClass !== undefined });
  }
  const module: Definition[] = [];
  const open: { end: number; definition: Definition }[] = [];
  for (const { node, name, isClass } of found.sort((a, b) => a.node.startIndex - b.node.startIndex)) {
    while ((open.at(-1)?.end ?? Number.POSITIVE_INFINITY) <= node.startIndex) open.pop();
    const parent = open.at(-1)?.definition;
    if (parent && !parent.bases) continue;
    const members = parent?.members ?? module;
    if (!name) {
      const rows = (): Range => [node.startPosition.row, 0, node.endPosition.row, 0];
      members.push(statementAt(file.text, node.startIndex, rows) as Definition);
      continue;
    }
    const [decorated, last] = [decorators.get(node.id), lastCode(node, file.text)];
    const marks = decorated?.children.filter(({ type }) => type === "decorator").map(({ text }) => text);
    const definition: Definition = {
      name: normalName(name.text),
      bases: isClass ? basesOf(node) : undefined,
      range: file.rangeOf(node, last),
      totalRange: decorated && file.rangeOf(decorated, last),
      ...(marks && traitsOf(marks)),
      members: [],
    };
    nodes.set(definition, node);
    members.push(definition);
    open.push({ end: node.endIndex, definition });
  }
  return module;
}

/** Found in the text, since a query would match every statement of every test. */
function statementsIn({ text, root }: ParsedFile): Node[] {
  return [...text.matchAll(LINE_OF_STATEMENT)].flatMap(({ 0: indent, index }) => {
    const start = index + indent.length;
    for (
      let node = root.descendantForIndex(start, start + 1);
      node?.startIndex === start;
      node = node.parent
    ) {
      if (node.parent?.type === "block" || node.parent?.type === "module") return [node];
    }
    return [];
  });
}

function basesOf(definition: Node): string[] {
  const listed = definition.childForFieldName("superclasses")?.namedChildren ?? [];
  return listed
    .filter(({ type }) => type !== "keyword_argument" && type !== "comment")
    .map(({ text }) => text);
}

/** The grammar lets a block swallow the comments after it, which are no part of the test. */
function lastCode(node: Node, text: string): Node {
  const end = node.endIndex;
  if (!text.slice(text.lastIndexOf("\n", end - 1) + 1, end).includes("#")) return node;
  const last = node.children.findLast(({ type }) => type !== "comment");
  return last ? lastCode(last, text) : node;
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
