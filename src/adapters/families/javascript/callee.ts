import type { Node, QueryMatch } from "web-tree-sitter";
import type { Json } from "../../../tree/types.ts";
import { captured } from "../../shared/outline.ts";
import { unwrap } from "./literals.ts";

/** What calling an expression defines. */
export interface Definer {
  type: "namespace" | "test" | "module";
  /** The call defines one test or group for each row of a table. */
  table?: boolean;
  /** The expression is `each`, `skipIf` or the like, which must be called once before it defines anything. */
  curried?: boolean;
}

const GLOBALS: [string, Definer][] = [
  ...["describe", "suite", "fdescribe", "xdescribe"].map((name): [string, Definer] => [
    name,
    { type: "namespace" },
  ]),
  ...["it", "test", "fit", "xit", "xtest"].map((name): [string, Definer] => [name, { type: "test" }]),
];
const TABLES = /^(each|for)$/;
const CURRIED = /^(each|for|skipIf|runIf|extend)$/;
/** `layer` is how @effect/vitest groups tests. */
const GROUPS = /^(describe|suite|layer)$/;
const NOT_DEFINING = /^((before|after|around)(All|Each)|override|step|use|mock|expect|info|call|apply|bind)$/;
/** The usual name for a `test.extend(...)` that comes from another file, as in `dbTest`. */
const EXTENDED = /[a-z]Test$/;
const MODIFIERS = /^(describe|only|skip|fixme|fail|fails|concurrent|serial|parallel)$/;

/** The names under which one file knows the runner's functions. */
export class Definers {
  private readonly known = new Map(GLOBALS);

  constructor(matches: QueryMatch[], more: Json | undefined) {
    for (const [name, type] of Object.entries(more ?? {})) this.known.set(name, { type } as Definer);
    for (const match of matches) {
      const [alias, meaning, module] = ["alias", "meaning", "module"].map((name) => captured(match, name));
      if (module) this.known.set(module.text, { type: "module" });
      const owner = captured(match, "owner")?.text;
      if (owner && !this.known.has(owner)) this.known.set(owner, { type: "test" });
      const definer = meaning && this.of(meaning);
      if (alias && definer) this.known.set(alias.text, definer);
    }
  }

  of(expression: Node | null): Definer | undefined {
    const node = expression && unwrap(expression);
    switch (node?.type) {
      case "identifier":
      case "property_identifier":
        return this.known.get(node.text);
      case "member_expression": {
        const owner = this.of(node.childForFieldName("object"));
        return owner && this.member(owner, node.childForFieldName("property")?.text ?? "");
      }
      case "call_expression": {
        const called = this.of(node.childForFieldName("function"));
        return called && { ...called, curried: false };
      }
      case "ternary_expression":
        return (
          this.of(node.childForFieldName("consequence")) ?? this.of(node.childForFieldName("alternative"))
        );
      default:
        return undefined;
    }
  }

  /** A guess by name alone, for a call that has a literal title and a function. */
  guess(callee: Node | null): Definer | undefined {
    if (callee?.type === "identifier") return EXTENDED.test(callee.text) ? { type: "test" } : undefined;
    const owner = callee?.type === "member_expression" && this.guess(callee.childForFieldName("object"));
    const name = callee?.childForFieldName("property")?.text ?? "";
    return owner && MODIFIERS.test(name) ? this.member(owner, name) : undefined;
  }

  private member(owner: Definer, name: string): Definer | undefined {
    if (owner.type === "module") return this.known.get(name);
    if (NOT_DEFINING.test(name)) return undefined;
    return {
      type: GROUPS.test(name) ? "namespace" : owner.type,
      table: owner.table || TABLES.test(name),
      curried: CURRIED.test(name),
    };
  }
}
