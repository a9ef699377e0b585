import path from "node:path";
import type { Node } from "web-tree-sitter";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { type Bindings, bindingsOf } from "./bindings.ts";
import { piecesOf, unwrap, withoutComments } from "./literals.ts";

const MAX_STEPS = 20_000;
const MAKES_A_LIST = /\.(map|flatMap|filter|concat|slice|reduce|sync)$|\b(glob|globby|fg|readdir)(Sync)?$/;
/** The key, with the value `null`, of an object into which something unknown was spread or merged. */
export const UNKNOWN_KEYS = "...";

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * What a config module exports, as far as it is written out, and the project's modules that it imports.
 * Whatever only running it would tell is `null`. `imported` has the exports of those modules, once they are known.
 */
export function moduleValue(program: Node, file: string, imported: JsonObject): JsonObject {
  const bindings = bindingsOf(program);
  const evaluation = new Evaluation(bindings, imported, path.dirname(file));
  return {
    exports: Object.fromEntries([...bindings.exports].map(([name, node]) => [name, evaluation.of(node)])),
    imports: [...evaluation.needed],
  };
}

class Evaluation {
  readonly needed = new Set<string>();
  private steps = 0;
  private readonly open = new Set<string>();

  constructor(
    private readonly bindings: Bindings,
    private readonly imported: JsonObject,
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
      case "member_expression": {
        // Vitest's defaults only leave out what no search enters.
        if (node.text === "configDefaults.exclude") return [];
        const owner = this.of(node.childForFieldName("object"));
        return (isObject(owner) ? owner[node.childForFieldName("property")?.text ?? ""] : null) ?? null;
      }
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
    if (callee === "require") return typeof given[0] === "string" ? this.exportOf(given[0], "*") : null;
    if (/^(path\.)?(join|resolve)$/.test(callee)) {
      return given.every((part) => typeof part === "string") ? path.join(...given) : null;
    }
    // defineConfig, mergeConfig and their like give back what they are given. A method or a local function may not.
    const local = /function/.test(this.bindings.constants.get(callee)?.type ?? "");
    if (local || MAKES_A_LIST.test(callee)) return null;
    const known = given.filter((value) => typeof value === "object").reduce(merge, null);
    return isObject(known) && given.includes(null) ? { ...known, [UNKNOWN_KEYS]: null } : known;
  }

  private exportOf(module: string, name: string): Json {
    if (!module.startsWith(".")) return name === "defaultExclude" ? [] : null;
    this.needed.add(module);
    const exports = this.imported[module];
    if (!isObject(exports)) return null;
    if (name === "*") return exports.default ?? exports;
    return exports[name] ?? (isObject(exports.default) ? exports.default[name] : null) ?? null;
  }

  private constant(name: string): Json {
    const source = this.bindings.imports.get(name);
    if (source) return this.exportOf(source.module, source.name);
    if (this.open.has(name)) return null;
    this.open.add(name);
    const value = this.of(this.bindings.constants.get(name));
    this.open.delete(name);
    return Array.isArray(value) && this.bindings.grown.has(name) ? [...value, null] : value;
  }

  private entries(member: Node): [string, Json | undefined][] {
    if (member.type === "shorthand_property_identifier") return [[member.text, this.of(member)]];
    if (member.type === "spread_element") {
      const spread = this.of(member.firstNamedChild);
      return isObject(spread) ? Object.entries(spread) : [[UNKNOWN_KEYS, null]];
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
  if (Array.isArray(base) && over === null) return [...base, null];
  if (!isObject(base) || !isObject(over)) return over ?? base ?? null;
  const keys = new Set([...Object.keys(base), ...Object.keys(over)]);
  return Object.fromEntries([...keys].map((key) => [key, merge(base[key], over[key])]));
}
