import type { Node } from "web-tree-sitter";

/** The names of one module. */
export interface Bindings {
  constants: Map<string, Node | null>;
  /** `name` is the one that the other module exports it under, or "*" for all that it exports. */
  imports: Map<string, { module: string; name: string }>;
  /** `module.exports` counts as "default". */
  exports: Map<string, Node | null>;
  /** The lists that are added to after they are declared. */
  grown: Set<string>;
}

export function bindingsOf(program: Node): Bindings {
  const grown = new Set(program.text.match(/[\w$]+(?=\.(push|unshift)\()/g));
  const bindings: Bindings = { constants: new Map(), imports: new Map(), exports: new Map(), grown };
  const { constants, imports, exports } = bindings;
  for (const declarator of program.descendantsOfType("variable_declarator")) {
    const [name, value] = [declarator.childForFieldName("name"), declarator.childForFieldName("value")];
    constants.set(name?.text ?? "", value);
    const module = /^require\(["'](.*)["']\)$/.exec(
      name?.type === "object_pattern" ? (value?.text ?? "") : "",
    )?.[1];
    for (const { text } of (module && name?.namedChildren) || [])
      imports.set(text, { module: module ?? "", name: text });
  }
  for (const declaration of program.descendantsOfType("function_declaration")) {
    constants.set(declaration.childForFieldName("name")?.text ?? "", declaration);
  }
  for (const statement of program.namedChildren) {
    const module = statement.childForFieldName("source")?.text.slice(1, -1);
    if (statement.type === "import_statement" && module) {
      for (const local of statement.descendantsOfType("identifier")) {
        const { type = "" } = local.parent ?? {};
        const name =
          { import_clause: "default", namespace_import: "*" }[type] ?? local.parent?.firstNamedChild?.text;
        if (name) imports.set(local.text, { module, name });
      }
    } else if (statement.type === "export_statement") {
      const declaration = statement.childForFieldName("declaration");
      if (statement.children[1]?.type === "default") {
        exports.set("default", statement.childForFieldName("value") ?? declaration);
      }
      for (const declarator of declaration?.namedChildren.filter(
        ({ type }) => type === "variable_declarator",
      ) ?? []) {
        exports.set(declarator.childForFieldName("name")?.text ?? "", declarator.childForFieldName("value"));
      }
    } else {
      const assignment = statement.firstNamedChild;
      if (assignment?.childForFieldName("left")?.text !== "module.exports") continue;
      exports.set("default", assignment.childForFieldName("right"));
    }
  }
  return bindings;
}
