import path from "node:path";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import { escapeRegExp } from "../../../base/text.ts";
import { TEST_ANNOTATION } from "./frameworks.ts";

const MAX_DEPTH = 4;

/** Finds which annotations stand for a test's, by reading their declarations in the project. */
export class ComposedAnnotations {
  constructor(
    private readonly files: ProjectFiles,
    private readonly roots: string[],
  ) {}

  /** Whether `@name`, as written in that file, is marked as a test, directly or through others. */
  marksTest(name: string, file: string, text = readText(file) ?? "", depth = 0): boolean {
    if (TEST_ANNOTATION.test(name)) return true;
    if (depth > MAX_DEPTH) return false;
    for (const source of [file, ...this.likelySources(name, file, text)]) {
      const code = source === file ? text : (readText(source) ?? "");
      const marks = marksOn(name, code);
      if (marks) return marks.some((mark) => this.marksTest(mark, source, code, depth + 1));
    }
    return false;
  }

  private likelySources(name: string, file: string, text: string): string[] {
    const headers = [...text.matchAll(/^\s*(package|import)\s+([\w.]+?)(\.\*)?\s*(?:;|$)/gm)];
    const folders = headers.flatMap(([, keyword, named = "", star]) => {
      const parts = named.split(".");
      const brings = keyword === "package" || star || parts.pop() === name;
      return brings ? this.roots.map((root) => path.join(root, ...parts)) : [];
    });
    // A Kotlin file may declare anything, whatever its name.
    const likely = (entry: string): boolean =>
      path.parse(entry).name === name || /Annotations?\.kt$/.test(entry);
    return [...new Set([path.dirname(file), ...folders])].flatMap((dir) =>
      [...this.files.list(dir)].filter(likely).map((entry) => path.join(dir, entry)),
    );
  }
}

/** The annotations on the declaration of an annotation. Nothing if the code does not declare it. */
function marksOn(name: string, code: string): string[] | undefined {
  const declaration = new RegExp(`(?:@interface|\\bannotation\\s+class)\\s+${escapeRegExp(name)}\\b`);
  if (!declaration.test(code)) return undefined;
  const bare = code.replace(/"(?:\\.|[^"\\\n])*"|\/\/[^\n]*|\/\*.*?\*\//gs, "").replace(/\([^()]*\)/g, "");
  const at = bare.search(declaration);
  if (at < 0) return undefined;
  const before =
    bare
      .slice(0, at)
      .split(/[;{}]|\bclass\b/)
      .at(-1) ?? "";
  return [...before.matchAll(/@(?:\w+\.)*(\w+)/g)].map(([, mark = ""]) => mark);
}
