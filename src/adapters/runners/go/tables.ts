import type { Node } from "web-tree-sitter";
import { bindingOf, partsOf, resolved, stringOf } from "./values.ts";

export interface Row {
  title: string;
  node: Node;
}

interface Entry {
  node: Node;
  key?: Node;
  value?: Node;
}

/**
 * The rows that give a subtest its titles: for `name` in a loop over a map or a list of strings, and for
 * `row.field` or `rows[i].field`. Rows whose title is computed are left to the run.
 */
export function rowsNamedBy(title: Node): Row[] {
  const isField = title.type === "selector_expression";
  const source = loopSource(isField ? title.childForFieldName("operand") : title);
  const table = resolved(source?.collection);
  if (!source || table?.type !== "composite_literal") return [];
  const field = isField ? title.childForFieldName("field")?.text : undefined;
  let order: string[] | undefined;
  const fieldOrder = (): string[] => (order ??= fieldsOf(table.childForFieldName("type"), table));
  return entriesOf(table).flatMap(({ node, key, value }) => {
    const item = resolved(source.kind === "key" ? key : value);
    const text = field === undefined ? stringOf(item) : fieldOf(item, field, fieldOrder);
    return text === undefined ? [] : [{ title: text, node }];
  });
}

function loopSource(item: Node | null): { kind: "key" | "element"; collection: Node } | undefined {
  const target = resolved(item);
  if (target?.type === "index_expression") {
    const index = loopSource(target.childForFieldName("index"));
    const sameTable = index?.collection.text === target.childForFieldName("operand")?.text;
    return index?.kind === "key" && sameTable ? { ...index, kind: "element" } : undefined;
  }
  const binding = target?.type === "identifier" ? bindingOf(target) : undefined;
  return binding?.kind === "key" || binding?.kind === "element" ? binding : undefined;
}

function entriesOf(literal: Node): Entry[] {
  const body = literal.type === "literal_value" ? literal : literal.childForFieldName("body");
  return partsOf(body).map((node) => {
    if (node.type !== "keyed_element") return { node, value: node };
    const [key, value] = partsOf(node);
    return { node, key, value };
  });
}

function fieldOf(row: Node | undefined, field: string, fieldOrder: () => string[]): string | undefined {
  if (row?.type !== "literal_value" && row?.type !== "composite_literal") return undefined;
  const entries = entriesOf(row);
  const entry = entries[0]?.key
    ? entries.find(({ key }) => key?.text === field)
    : entries[fieldOrder().indexOf(field)];
  return stringOf(resolved(entry?.value));
}

/** The field names of the struct that a table's type holds, which rows without keys follow. */
function fieldsOf(type: Node | null | undefined, table: Node, depth = 0): string[] {
  if (!type || depth > 8) return [];
  if (type.type === "struct_type") {
    return partsOf(type.lastNamedChild).flatMap((field) => {
      const names = field.childrenForFieldName("name").map(({ text }) => text);
      return names.length > 0 ? names : [field.text];
    });
  }
  const inner = type.type === "type_identifier" ? declaredType(type.text, table) : type.lastNamedChild;
  return fieldsOf(inner, table, depth + 1);
}

function declaredType(name: string, from: Node): Node | null | undefined {
  for (let scope = from.parent; scope; scope = scope.parent) {
    const spec = scope.namedChildren
      .flatMap((child) => (child.type === "type_declaration" ? child.namedChildren : []))
      .find((candidate) => candidate.childForFieldName("name")?.text === name);
    if (spec) return spec.childForFieldName("type");
  }
  return undefined;
}
