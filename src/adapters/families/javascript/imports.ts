import path from "node:path";
import { realPath } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import { resolveImport } from "./resolve.ts";

/** Strings are matched too, so that a `//` or `/*` inside one starts no comment. */
const STRING_OR_COMMENT =
  /("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\\n]|\\.)*`)|\/\/.*|\/\*[\s\S]*?\*\//g;
const IMPORT =
  /(?:\b(?:from|import)\s*|\b(?:import|require|requireActual|importActual|mock|doMock)\s*(?:<[^\n]*?>)?\(\s*)(["'`])([^"'`\n]+)\1/g;
const HAS_IMPORTS = /\.([cm]?[jt]sx?|vue|svelte|astro)$/;

/** The modules that a text imports, re-exports, requires or mocks. */
export function importsIn(text: string): string[] {
  return [...text.replace(STRING_OR_COMMENT, "$1").matchAll(IMPORT)].map((match) => match[2] as string);
}

/** The project's own files among them. */
export async function importedFiles(files: ProjectFiles, file: string): Promise<string[]> {
  const modules = new Set(HAS_IMPORTS.test(file) ? importsIn(readText(file) ?? "") : []);
  // Vite reads what follows a question mark as options.
  const found = await Promise.all(
    [...modules].map((name) => resolveImport(files, path.dirname(file), name.replace(/\?.*/, ""))),
  );
  return [...new Set(found.flat().map(realPath))];
}
