import path from "node:path";
import type { Node } from "web-tree-sitter";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { piecesOf, unwrap, withoutComments } from "./literals.ts";

const MAX_STEPS = 20_000;

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** What a config module exports, as far as it is written out. Whatever only running it would tell is `null`. */
export function exportedValue(program: Node, file: string): Json {
  const constants = new Map<string, Node | null>();
  for (const declarator of program.descendantsOfType("variable_declarator")) {
    constants.set(declarator.childForFieldName("name")?.text ?? "", declarator.childForFieldName("value"));
  }
  for (const declaration of program.descendantsOfType("function_declaration")) {
    constants.set(declaration.childForFieldName("name")?.text ?? "", declaration);
  }
  const exported = program.namedChildren.flatMap((statement) => {
    if (statement.type === "export_statement") return statement.childForFieldName("value") ?? [];
    const assignment = statement.firstNamedChild;
    const assigns = assignment?.childForFieldName("left")?.text === "module.exports";
    return (assigns && assignment?.childForFieldName("right")) || [];
  });
  return new Evaluation(constants, path.dirname(file)).of(exported.at(-1));
}

class Evaluation {
  private steps = 0;
  private readonly open = new Set<string>();

  constructor(
    private readonly constants: Map<string, Node | null>,
    private readonly dir: string,
  ) {}

  of(expression: Node | null | undefined): Json {
    if (!expression || ++this.steps > MAX_STEPS) return null;
    const node = unwrap(expression);
    if (node.text === "__dirname" || node.text === "import.meta.dirname") return this.dir;
    const parts = withoutComments(node.namedChildren);
    switch (node.type) {
      case "true":
      case "false":
        return node.type === "true";
      case "regex":
        return node.childForFieldName("pattern")?.text ?? null;
      case "identifier":
      case "shorthand_property_identifier":
        return this.constant(node.text);
      case "array":
        return parts.flatMap<Json>((part) =>
          this.of(part.type === "spread_element" ? part.firstNamedChild : part),
        );
      case "object":
        return Object.fromEntries(parts.flatMap((part) => this.entries(part)));
      case "arrow_function":
      case "function_expression":
      case "function_declaration":
        return this.of(node.childForFieldName("body"));
      case "statement_block":
        return this.of(parts.findLast(({ type }) => type === "return_statement")?.firstNamedChild);
      case "call_expression":
        return this.call(node);
      default: {
        const pieces = piecesOf(node);
        return pieces.length === 1 ? (pieces[0] as string) : null;
      }
    }
  }

  private call(node: Node): Json {
    const callee = node.childForFieldName("function")?.text ?? "";
    const given = withoutComments(node.childForFieldName("arguments")?.namedChildren ?? []).map((part) =>
      this.of(part),
    );
    if (/^(path\.)?(join|resolve)$/.test(callee)) {
      return given.every((part) => typeof part === "string") ? path.join(...given) : null;
    }
    // defineConfig, mergeConfig and their like give back what they are given. A method or a local function may not.
    const local = /function/.test(this.constants.get(callee)?.type ?? "");
    if (local || /\.(map|flatMap|filter|concat|slice|reduce)$/.test(callee)) return null;
    return given.filter((value) => typeof value === "object").reduce(merge, null);
  }

  private constant(name: string): Json {
    if (this.open.has(name)) return null;
    this.open.add(name);
    const value = this.of(this.constants.get(name));
    this.open.delete(name);
    return value;
  }

  private entries(member: Node): [string, Json | undefined][] {
    if (member.type === "shorthand_property_identifier") return [[member.text, this.of(member)]];
    if (member.type === "spread_element") {
      const spread = this.of(member.firstNamedChild);
      return isObject(spread) ? Object.entries(spread) : [];
    }
    const key = member.childForFieldName("key");
    if (!key) return [];
    return [
      [key.type === "string" ? piecesOf(key).join("") : key.text, this.of(member.childForFieldName("value"))],
    ];
  }
}

/** As Vite's `mergeConfig` does it: objects key by key, and lists end to end. */
export function merge(base: Json | undefined, over: Json | undefined): Json {
  if (Array.isArray(base) && Array.isArray(over)) return [...base, ...over];
  if (!isObject(base) || !isObject(over)) return over ?? base ?? null;
  const keys = new Set([...Object.keys(base), ...Object.keys(over)]);
  return Object.fromEntries([...keys].map((key) => [key, merge(base[key], over[key])]));
}
