import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";

/** Strips the indent of a template literal, and its first and last line breaks. */
export function dedent(text: string): string {
  if (!text.startsWith("\n")) return text;
  const lines = text.slice(1).trimEnd().split("\n");
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/[^ ]/)));
  return lines.map((line) => line.slice(indent)).join("\n");
}

/** A folder that a test fills with files. */
export class Project {
  constructor(readonly root: string) {
    mkdirSync(root, { recursive: true });
  }

  path(...names: string[]): string {
    return path.resolve(this.root, ...names);
  }

  /** Text that starts with a line break is dedented, so line 1 is the first line of code. */
  write(files: Record<string, string | Buffer>): void {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(path.dirname(this.path(name)), { recursive: true });
      const indented = typeof content === "string" && content.startsWith("\n");
      writeFileSync(this.path(name), indented ? `${dedent(content)}\n` : content);
    }
  }

  link(name: string, target: string): void {
    mkdirSync(path.dirname(this.path(name)), { recursive: true });
    symlinkSync(target, this.path(name));
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  has(name: string): boolean {
    return existsSync(this.path(name));
  }

  remove(name: string): void {
    rmSync(this.path(name), { recursive: true });
  }
}
