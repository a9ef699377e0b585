import path from "node:path";
import type { Node } from "web-tree-sitter";
import type { Draft, Range, Unlisted } from "../../../tree/types.ts";
import { captured } from "../../shared/outline.ts";
import type { ParsedFile, Syntax } from "../../syntax.ts";
import type { PhpClass } from "./classes.ts";
import { type Dependency, dependenciesOf } from "./depends.ts";
import { NameScope } from "./scope.ts";

const TEST_ATTRIBUTE = "phpunit\\framework\\attributes\\test";

export const PARSING = { grammar: "php", query: "php/neotest-tests" };

interface Test {
  node: Node;
  name: string;
  depends: Dependency[];
}

export const syntax: Syntax = {
  /** A .phpt file is one test, and only parts of it are PHP. */
  skim(text, { phpt }) {
    if (typeof phpt !== "string") return undefined;
    const range: Range = [0, 0, text.trimEnd().split("\n").length - 1, 0];
    return { positions: /^--TEST--/m.test(text) ? [{ type: "test", name: phpt, range }] : [] };
  },

  outline(file) {
    const positions: Draft[] = [];
    const unlisted: Unlisted[] = [];
    const classes: PhpClass[] = [];
    let scope = new NameScope();
    for (const match of file.matches) {
      const [namespace, clause, node] = ["namespace", "import", "class"].map((name) => captured(match, name));
      if (namespace) scope = new NameScope(namespace.childForFieldName("name")?.text);
      if (clause) scope.import(clause);
      if (!node) continue;
      const members = node.childForFieldName("body")?.namedChildren ?? [];
      const tests = members.flatMap((member) => testOf(member, scope));
      const declared = declarationOf(node, members, tests, scope);
      classes.push(declared);
      // If neither a suite nor the file's name marks the class as a test, `testConnection` is an ordinary method.
      if (file.settings.doubtful && !/Test/.test([declared.name, ...declared.parents].join())) continue;
      if (!declared.concrete) unlisted.push(...regionsOf(node, declared.name, tests, file));
      else if (isTestClass(node, declared, file)) {
        const children = tests.map(
          ({ node, name }): Draft => ({ type: "test", name, ...placeOf(node, file) }),
        );
        const data = { class: declared.name };
        positions.push({ type: "namespace", name: nameOf(node), ...placeOf(node, file), data, children });
      }
    }
    return { positions, unlisted, data: { classes } };
  },
};

function declarationOf(node: Node, members: Node[], tests: Test[], scope: NameScope): PhpClass {
  const traits = members.filter(({ type }) => type === "use_declaration");
  const base = node.namedChildren.filter(({ type }) => type === "base_clause");
  const parents = [...traits, ...base].flatMap((clause) => clause.namedChildren);
  return {
    name: scope.qualify(nameOf(node)),
    concrete: node.type === "class_declaration" && !modifiersOf(node).includes("abstract"),
    parents: parents.filter(({ type }) => type.endsWith("name")).map(({ text }) => scope.resolve(text)),
    tests: tests.map(({ name, depends }) => ({ name, depends })),
  };
}

function isTestClass(node: Node, { parents, tests }: PhpClass, file: ParsedFile): boolean {
  const name = nameOf(node);
  const base = node.namedChildren.find(({ type }) => type === "base_clause")?.text;
  if (base === undefined) return false;
  // Stubs beside a test class extend things too.
  const mainClass = name.toLowerCase().endsWith(path.basename(file.path).replace(/\..*/, "").toLowerCase());
  if (tests.length > 0) return mainClass || /Test/.test(name + base);
  return mainClass && parents.some((parent) => parent !== "PHPUnit\\Framework\\TestCase");
}

/** The tests of an abstract class or a trait run only in the classes that inherit them. */
function regionsOf(node: Node, className: string, tests: Test[], file: ParsedFile): Unlisted[] {
  const region = (definition: Node, method?: string): Unlisted => {
    const { range, totalRange = range } = placeOf(definition, file);
    return { range: totalRange, data: { class: className, method } };
  };
  return tests.length > 0 ? [region(node), ...tests.map((test) => region(test.node, test.name))] : [];
}

function testOf(node: Node, scope: NameScope): Test[] {
  if (node.type !== "method_declaration") return [];
  if (modifiersOf(node).some((modifier) => /^(private|protected|abstract)$/.test(modifier))) return [];
  const [name, doc] = [nameOf(node), docCommentOf(node)?.text ?? ""];
  const attributes = node.childForFieldName("attributes")?.descendantsOfType("attribute") ?? [];
  const marked = (attribute: Node): boolean =>
    scope.resolve(attribute.firstNamedChild?.text ?? "").toLowerCase() === TEST_ATTRIBUTE;
  const isTest = name.startsWith("test") || /@test(?![\w-])/.test(doc) || attributes.some(marked);
  return isTest ? [{ node, name, depends: dependenciesOf(doc, attributes, scope) }] : [];
}

function nameOf(definition: Node): string {
  return definition.childForFieldName("name")?.text ?? "";
}

function modifiersOf(definition: Node): string[] {
  return definition.namedChildren
    .filter(({ type }) => type.endsWith("_modifier"))
    .map(({ text }) => text.toLowerCase());
}

/** The last doc comment before the definition's name. It may follow the attributes or precede plain comments. */
function docCommentOf(definition: Node): Node | undefined {
  const isDoc = ({ type, text }: Node): boolean => type === "comment" && text.startsWith("/**");
  const { startIndex } = definition.childForFieldName("name") ?? definition;
  const inside = definition.namedChildren.findLast((child) => child.startIndex < startIndex && isDoc(child));
  if (inside) return inside;
  let before = definition.previousNamedSibling;
  while (before?.type === "comment" && !isDoc(before)) before = before.previousNamedSibling;
  return before && isDoc(before) ? before : undefined;
}

function placeOf(definition: Node, file: ParsedFile): { range: Range; totalRange?: Range } {
  const own =
    definition.children.find(({ type }) => type !== "attribute_list" && type !== "comment") ?? definition;
  const doc = docCommentOf(definition);
  const first = doc && doc.startIndex < definition.startIndex ? doc : definition;
  const totalRange = first.startIndex < own.startIndex ? file.rangeOf(first, definition) : undefined;
  return { range: file.rangeOf(own, definition), totalRange };
}
