import type { Node } from "web-tree-sitter";
import type { Draft, Range } from "../../../tree/types.ts";
import { captured } from "../../shared/outline.ts";
import type { ParsedFile, Syntax } from "../../syntax.ts";
import { abridgeKotlin, WRAPPER } from "./abridge-kotlin.ts";
import { type ClassData, INTEGRATION_TEST_NAME, type MethodData, UNIT_TEST_NAME } from "./members.ts";

interface Declaration {
  name: string;
  node: Node;
  /** Methods have these, and classes do not. */
  parameters?: Node;
  /** By simple name, each with its whole text. */
  annotations: Map<string, string>;
  keywords: string[];
  members: Declaration[];
}

/** Any `*Test`, since composed annotations are named so, but not TestNG's hooks. */
const TEST_ANNOTATION = /^(?!Before|After)(\w*Test|TestFactory|TestTemplate|Theory|Property|Example)$/;
const BODY = /^(class|interface)_body$/;
const ESCAPES: Record<string, string> = { n: " ", r: " ", t: " ", s: " " };

export const syntax: Syntax = {
  abridge: (text, settings) => (settings.kotlin ? abridgeKotlin(text) : undefined),

  outline(file) {
    const header = file.matches.flatMap((match) => captured(match, "package") ?? [])[0];
    const prefix = header ? `${header.text.replace(/[`\s]/g, "")}.` : "";
    const top = declarationsIn(file).flatMap((one) => (one.name === WRAPPER ? one.members : [one]));
    const withTests = new Set<string>();
    return { positions: top.flatMap((one) => (one.parameters ? [] : classOf(one, prefix, file, withTests))) };
  },
};

/** Top-level declarations with their members. What a method declares cannot be run, and is left out. */
function declarationsIn({ matches }: ParsedFile): Declaration[] {
  const byNode = new Map<number, Declaration>();
  for (const match of matches) {
    const [node, name] = [captured(match, "class") ?? captured(match, "method"), captured(match, "name")];
    if (!node || !name) continue;
    const modifiers = node.children.find(({ type }) => type === "modifiers")?.children ?? [];
    const annotations = modifiers.filter(isAnnotation).flatMap(({ text }) =>
      // Kotlin also allows `@[Test Ignore]`.
      (/^@\[(.*)\]$/s.exec(text)?.[1]?.replace(/\(.*?\)/gs, "") ?? text.replace(/\(.*/s, ""))
        .split(/\s+/)
        .map((qualified): [string, string] => [qualified.replace(/.*[@.]/, ""), text]),
    );
    byNode.set(node.id, {
      name: name.text.replaceAll("`", ""),
      node,
      parameters: captured(match, "parameters"),
      annotations: new Map(annotations),
      keywords: modifiers.filter((modifier) => !isAnnotation(modifier)).map(({ text }) => text),
      members: [],
    });
  }
  const top: Declaration[] = [];
  for (const declaration of [...byNode.values()].sort((a, b) => a.node.startIndex - b.node.startIndex)) {
    const { parent } = declaration.node;
    if (parent && BODY.test(parent.type)) byNode.get(parent.parent?.id ?? -1)?.members.push(declaration);
    else if (!parent?.parent || parent.type === "ERROR") top.push(declaration);
  }
  return top;
}

/** `withTests` collects the simple names of classes that hold tests, for those that extend them. */
function classOf(
  declaration: Declaration,
  prefix: string,
  file: ParsedFile,
  withTests: Set<string>,
): Draft[] {
  const { name, node, annotations, keywords, members } = declaration;
  const bases = supertypesOf(node);
  const data: ClassData = { class: prefix + name };
  if (/\bParameterized\b/.test(annotations.get("RunWith") ?? "")) data.parameterized = true;
  const isTest = (method: Declaration): boolean =>
    [...method.annotations.keys()].some((annotation) => TEST_ANNOTATION.test(annotation)) ||
    (bases.includes("TestCase") && /^test/.test(method.name) && method.parameters?.namedChildCount === 0);
  const inherits = bases.some((base) => withTests.has(base));
  if (inherits || members.some((member) => member.parameters && isTest(member))) withTests.add(name);

  // The tests of an abstract class run as those of each class that extends it.
  const runs =
    !keywords.some((word) => /^(abstract|sealed)$/.test(word)) &&
    !node.children.some(({ type }) => type === "interface");
  if (!runs) data.abstract = true;
  const children = members.flatMap((member) => {
    if (!member.parameters) return classOf(member, `${data.class}$`, file, withTests);
    return runs && isTest(member) ? [methodOf(member, file)] : [];
  });
  const named = UNIT_TEST_NAME.test(name.replace(/^Test/, "")) || INTEGRATION_TEST_NAME.test(name);
  const mayInherit = runs && (inherits || (bases.length > 0 && (named || annotations.has("Nested"))));
  const reachable = runs ? children : children.filter((child) => !isInner(child, members));
  if (reachable.length === 0 && !mayInherit) return [];
  return [{ type: "namespace", ...namesOf(declaration), ...placeOf(node, file), data, children: reachable }];
}

function isInner({ key }: Draft, siblings: Declaration[]): boolean {
  return siblings.some(({ name, annotations }) => name === key && annotations.has("Nested"));
}

function methodOf(declaration: Declaration, file: ParsedFile): Draft {
  const data: MethodData = { method: declaration.name };
  const parameters =
    declaration.parameters?.namedChildren.filter(({ type }) => /parameter$/.test(type)) ?? [];
  if (parameters.length > 0) {
    data.parameters = parameters.map((one) =>
      simpleName((one.childForFieldName("type") ?? one.lastNamedChild ?? one).text),
    );
  }
  if (declaration.keywords.includes("internal")) data.mangled = true;
  return { type: "test", ...namesOf(declaration), ...placeOf(declaration.node, file), data };
}

function supertypesOf(node: Node): string[] {
  return node.children
    .filter(({ type }) =>
      /^(superclass|super_interfaces|extends_interfaces|delegation_specifiers)$/.test(type),
    )
    .flatMap((clause) => clause.namedChildren)
    .flatMap((child) => (child.type === "type_list" ? child.namedChildren : [child]))
    .map(({ text }) => simpleName(text));
}

function simpleName(type: string): string {
  return type
    .replace(/[<(?].*/s, "")
    .replace(/.*\./s, "")
    .trim();
}

/** Ids use the name in the code, so that rewording a `@DisplayName` keeps the results. */
function namesOf({ name, annotations }: Declaration): { name: string; key: string } {
  const literals = [...(annotations.get("DisplayName") ?? "").matchAll(/"""(.*?)"""|"((?:\\.|[^"\\])*)"/gs)];
  const shown = literals.map(([, raw, plain = ""]) => raw?.replace(/\s+/g, " ") ?? unescaped(plain)).join("");
  return { name: shown.trim() || name, key: name };
}

function unescaped(literal: string): string {
  return literal.replace(/\\u+([\da-f]{4})|\\(.)/gi, (_, hex?: string, letter = "") =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? letter),
  );
}

function isAnnotation({ type }: Node): boolean {
  return type.endsWith("annotation");
}

function placeOf(node: Node, file: ParsedFile): { range: Range; totalRange?: Range } {
  const parts = node.children.flatMap((child) => (child.type === "modifiers" ? child.children : [child]));
  const first = parts.find((part) => !isAnnotation(part) && !part.type.endsWith("comment")) ?? node;
  const annotated = first.startIndex > node.startIndex;
  return { range: file.rangeOf(first, node), totalRange: annotated ? file.rangeOf(node) : undefined };
}
