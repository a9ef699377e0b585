import path from "node:path";

const QUOTED = /["'`]([^\s"'`]{2,200})["'`]/g;
/** A line that speaks of loading, or that is one entry of a list. */
const NAMES_MODULES =
  /^.*(import|plugin|module|require|load|patch|forName|["']-m["']).*|^[ \t]*["'][\w.:]+["'],?$/gim;
const IMPORT_LINE = /^[ \t]*(?:from|import)[ \t]+[\w., \t]+/gm;

/** JavaScript and TypeScript count as one, and so do Java and Kotlin. */
export function languageOf(file: string): string {
  return path
    .extname(file)
    .replace(/^\.([cm]?[jt]sx?|vue|svelte)$/, ".js")
    .replace(".kt", ".java");
}

/** What an import would call the file. */
export function moduleName(file: string): string {
  const { dir, name } = path.parse(file);
  return /^(__init__|index|mod)$/.test(name) ? path.basename(dir) : name;
}

/**
 * The names by which a text may reach files in ways that no adapter follows: an alias, a changed search path, a
 * plugin list, a file that it reads. `paths` are the ends of what is written as a path; `words` could be anything.
 */
export function referencesIn(text: string): { paths: Set<string>; words: Set<string> } {
  const [paths, words] = [new Set<string>(), new Set<string>()];
  for (const [, quoted = ""] of text.matchAll(QUOTED)) {
    const end = quoted.replace(/(\/index(\.\w+)?|\/|\?.*)$/, "").replace(/^.*\/|^[@~#$]/, "");
    // A route such as "/users" is no file.
    if (end.includes(".") || /^[^/:]+\/|^[@~#$]/.test(quoted))
      paths.add(end).add(end.replace(/\.[cm]?js$/, ""));
  }
  for (const [line] of text.matchAll(NAMES_MODULES)) {
    for (const [, quoted = ""] of line.matchAll(QUOTED))
      for (const word of quoted.split(/[.:]/)) words.add(word);
  }
  for (const [line] of text.matchAll(IMPORT_LINE)) for (const word of line.split(/\W+/)) words.add(word);
  return { paths, words };
}
