import path from "node:path";
import type { Node } from "web-tree-sitter";
import type { Draft, Range } from "../../../tree/types.ts";
import { captured } from "../../shared/outline.ts";
import type { ParsedFile, Syntax } from "../../syntax.ts";

const TEST_ATTRIBUTE = "phpunit\\framework\\attributes\\test";

/** What names mean at one point of a file. PHP compares them without regard to case. */
class Scope {
  private readonly imports = new Map<string, string>();

  constructor(readonly namespace: string = "") {}

  import(clause: Node): void {
    const group = clause.parent?.type === "namespace_use_group" ? clause.parent : undefined;
    const prefix = group?.parent?.namedChildren.find(({ type }) => type === "namespace_name")?.text;
    const name = clause.namedChildren.find(({ type }) => type.endsWith("name"))?.text ?? "";
    const full = (prefix ? `${prefix}\\${name}` : name).replace(/^\\/, "");
    const alias = clause.childForFieldName("alias")?.text ?? full.slice(full.lastIndexOf("\\") + 1);
    this.imports.set(alias.toLowerCase(), full);
  }

  qualify(name: string): string {
    return this.namespace ? `${this.namespace}\\${name}` : name;
  }

  resolve(name: string): string {
    if (name.startsWith("\\")) return name.slice(1);
    const [first = "", ...rest] = name.split("\\");
    const imported = this.imports.get(first.toLowerCase());
    return imported ? [imported, ...rest].join("\\") : this.qualify(name);
  }
}

export const syntax: Syntax = {
  outline(file) {
    const positions: Draft[] = [];
    let scope = new Scope();
    for (const match of file.matches) {
      const [namespace, clause, node] = ["namespace", "import", "class"].map((name) => captured(match, name));
      if (namespace) scope = new Scope(namespace.childForFieldName("name")?.text);
      if (clause) scope.import(clause);
      if (node) positions.push(...testClass(node, captured(match, "base")?.text ?? "", scope, file));
    }
    return { positions };
  },
};

function testClass(node: Node, base: string, scope: Scope, file: ParsedFile): Draft[] {
  if (modifiersOf(node).includes("abstract")) return [];
  const name = node.childForFieldName("name")?.text ?? "";
  const members = node.childForFieldName("body")?.namedChildren ?? [];
  const children = members
    .filter((member) => member.type === "method_declaration" && isTest(member, scope))
    .map((method): Draft => ({ type: "test", name: nameOf(method), ...placeOf(method, file) }));
  const mayInherit =
    scope.resolve(base) !== "PHPUnit\\Framework\\TestCase" ||
    members.some(({ type }) => type === "use_declaration");
  // Stubs beside a test class extend things too.
  const mainClass = name.toLowerCase().endsWith(path.basename(file.path).replace(/\..*/, "").toLowerCase());
  const listed = children.length > 0 ? mainClass || /Test/.test(name + base) : mainClass && mayInherit;
  if (!listed) return [];
  return [
    { type: "namespace", name, ...placeOf(node, file), data: { class: scope.qualify(name) }, children },
  ];
}

function isTest(method: Node, scope: Scope): boolean {
  if (modifiersOf(method).some((modifier) => /^(private|protected|abstract)$/.test(modifier))) return false;
  if (nameOf(method).startsWith("test") || /@test(?![\w-])/.test(docCommentOf(method)?.text ?? ""))
    return true;
  const attributes = method.childForFieldName("attributes")?.descendantsOfType("attribute") ?? [];
  return attributes.some(
    (attribute) => scope.resolve(attribute.firstNamedChild?.text ?? "").toLowerCase() === TEST_ATTRIBUTE,
  );
}

function nameOf(definition: Node): string {
  return definition.childForFieldName("name")?.text ?? "";
}

function modifiersOf(definition: Node): string[] {
  return definition.namedChildren
    .filter(({ type }) => type.endsWith("_modifier"))
    .map(({ text }) => text.toLowerCase());
}

/** The last one before the definition's name, which may follow its attributes or precede plain comments. */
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
