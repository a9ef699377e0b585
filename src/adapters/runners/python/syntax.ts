import type { Node } from "web-tree-sitter";
import type { Draft } from "../../../tree/types.ts";
import { captured } from "../../shared/outline.ts";
import type { ParsedFile, Syntax } from "../../syntax.ts";
import {
  type Definition,
  FIXTURE_DECORATOR,
  normalName,
  type PythonSettings,
  testsIn,
} from "./definitions.ts";
import { skim } from "./skim.ts";

interface ParsedDefinition extends Definition {
  node: Node;
  members: ParsedDefinition[];
}

/** Below this size the parse is cheap enough, and it sees every syntax error. */
const SKIM_FROM = 4096;

export const syntax: Syntax = {
  skim(text, settings: PythonSettings) {
    const definitions =
      settings.doctestModule === undefined && text.length >= SKIM_FROM ? skim(text) : undefined;
    return definitions && { positions: testsIn(definitions, settings) };
  },

  outline(file) {
    const { doctestModule } = file.settings as PythonSettings;
    const definitions = definitionsIn(file);
    const positions = testsIn(definitions, file.settings);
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

function definitionsIn(file: ParsedFile): ParsedDefinition[] {
  const decorators = new Map<number, Node | undefined>();
  const found: { node: Node; name: Node; isClass: boolean }[] = [];
  for (const match of file.matches) {
    const inner = captured(match, "decorated.definition");
    if (inner) decorators.set(inner.id, captured(match, "decorated"));
    const [name, asClass] = [captured(match, "name"), captured(match, "class")];
    const node = asClass ?? captured(match, "function");
    if (name && node) found.push({ node, name, isClass: asClass !== undefined });
  }
  const module: ParsedDefinition[] = [];
  const open: { end: number; definition: ParsedDefinition }[] = [];
  for (const { node, name, isClass } of found.sort((a, b) => a.node.startIndex - b.node.startIndex)) {
    while ((open.at(-1)?.end ?? Number.POSITIVE_INFINITY) <= node.startIndex) open.pop();
    const parent = open.at(-1)?.definition;
    if (parent && !parent.bases) continue;
    const [decorated, last] = [decorators.get(node.id), lastCode(node, file.text)];
    const definition: ParsedDefinition = {
      node,
      name: normalName(name.text),
      bases: isClass ? basesOf(node) : undefined,
      range: file.rangeOf(node, last),
      totalRange: decorated && file.rangeOf(decorated, last),
      isFixture: decorated?.children.some(({ text }) => FIXTURE_DECORATOR.test(text)) ?? false,
      members: [],
    };
    (parent?.members ?? module).push(definition);
    open.push({ end: node.endIndex, definition });
  }
  return module;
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

function doctestsAmong(definitions: ParsedDefinition[], prefix: string, file: ParsedFile): Draft[] {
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
