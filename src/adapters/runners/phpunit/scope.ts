import type { Node } from "web-tree-sitter";

/** What names mean at one point of a file. PHP compares them without regard to case. */
export class NameScope {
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
