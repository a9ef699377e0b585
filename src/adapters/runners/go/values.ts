import type { Node } from "web-tree-sitter";

/** What gave a variable its value. */
export type Binding =
  | { kind: "value"; value: Node }
  | { kind: "key" | "element"; collection: Node }
  | { kind: "parameter"; owner: Node };

const ESCAPE = /\\(?:x([\da-fA-F]{2})|([0-7]{3})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|(.))/g;
const SHORT_ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

export function partsOf(node: Node | null | undefined): Node[] {
  return node?.namedChildren.filter(({ type }) => type !== "comment") ?? [];
}

/** The declaration that an identifier refers to, if it is in this file. */
export function bindingOf(identifier: Node): Binding | undefined {
  const name = identifier.text;
  for (let inner = identifier, scope = inner.parent; scope; inner = scope, scope = scope.parent) {
    const found = declaredIn(scope, inner, name);
    if (!found) continue;
    // `row := row`, which loops needed before Go 1.22.
    return found.kind === "value" && found.value.text === name ? bindingOf(found.value) : found;
  }
  return undefined;
}

function declaredIn(scope: Node, inner: Node, name: string): Binding | undefined {
  switch (scope.type) {
    case "for_statement": {
      const clause = scope.firstNamedChild;
      const collection = clause?.type === "range_clause" && clause.childForFieldName("right");
      if (!collection || inner.type !== "block") return undefined;
      const index = partsOf(clause.childForFieldName("left")).findIndex(({ text }) => text === name);
      return index < 0 ? undefined : { kind: index === 0 ? "key" : "element", collection };
    }
    case "func_literal":
    case "function_declaration":
    case "method_declaration": {
      const declares = ["receiver", "parameters"]
        .flatMap((field) => partsOf(scope.childForFieldName(field)))
        .some((parameter) => parameter.childrenForFieldName("name").some(({ text }) => text === name));
      return declares ? { kind: "parameter", owner: scope } : undefined;
    }
    case "block":
    case "statement_list":
    case "source_file": {
      const limit = scope.type === "source_file" ? Number.POSITIVE_INFINITY : inner.startIndex;
      for (const statement of scope.namedChildren.toReversed()) {
        const value = statement.startIndex < limit && valueGiven(statement, name);
        if (value) return { kind: "value", value };
      }
      return undefined;
    }
    default:
      return undefined;
  }
}

function valueGiven(statement: Node, name: string): Node | undefined {
  const pick = (names: Node[], values: Node | null): Node | undefined =>
    partsOf(values)[names.findIndex(({ text }) => text === name)];
  const { type } = statement;
  if (type === "short_var_declaration")
    return pick(partsOf(statement.childForFieldName("left")), statement.childForFieldName("right"));
  if (type === "var_spec" || type === "const_spec")
    return pick(statement.childrenForFieldName("name"), statement.childForFieldName("value"));
  if (type !== "var_declaration" && type !== "var_spec_list" && type !== "const_declaration")
    return undefined;
  return statement.namedChildren.map((spec) => valueGiven(spec, name)).find(Boolean);
}

/** An expression without `&` and brackets, and for a variable the expression that it was declared with. */
export function resolved(expression: Node | null | undefined, depth = 0): Node | undefined {
  if (!expression || depth > 8) return undefined;
  const { type } = expression;
  if (type === "literal_element" || type === "parenthesized_expression" || type === "unary_expression")
    return resolved(partsOf(expression)[0], depth + 1);
  const binding = type === "identifier" ? bindingOf(expression) : undefined;
  return binding?.kind === "value" ? resolved(binding.value, depth + 1) : expression;
}

/** The value of a string literal. */
export function stringOf(node: Node | undefined): string | undefined {
  if (node?.type === "raw_string_literal") return node.text.slice(1, -1).replaceAll("\r", "");
  if (node?.type !== "interpreted_string_literal") return undefined;
  // Escapes stand for bytes, so the text is put together as bytes.
  const asBytes = (text: string): string => Buffer.from(text).toString("latin1");
  const bytes = asBytes(node.text.slice(1, -1)).replace(ESCAPE, (_, hex, octal, short, long, other) => {
    if (other) return String.fromCharCode(SHORT_ESCAPES[other] ?? other.charCodeAt(0));
    if (hex || octal) return String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8));
    return asBytes(String.fromCodePoint(Math.min(Number.parseInt(short ?? long, 16), 0x10ffff)));
  });
  return Buffer.from(bytes, "latin1").toString();
}

/** A file's imports, each with the name that it is given, if any. */
export function importsOf(root: Node): { path: string; alias?: string }[] {
  return root.namedChildren
    .flatMap((node) => (node.type === "import_declaration" ? node.descendantsOfType("import_spec") : []))
    .map((spec) => ({
      path: stringOf(spec.childForFieldName("path") ?? undefined) ?? "",
      alias: spec.childForFieldName("name")?.text,
    }));
}
