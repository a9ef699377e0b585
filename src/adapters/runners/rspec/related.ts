import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { RelatedFile } from "../../contract.ts";
import { GEMFILES, OPTION_FILES, optionValues } from "./project.ts";

const REQUIRE =
  /^[^#\n]*?\b(require_relative|require|load|autoload)\b[ \t(]*(?::\w+\s*,\s*)?["']([^"'#]+)["']/gm;
const CONSTANT = /\b[A-Z]\w*(?:::[A-Z]\w*)*/g;

/** What a file requires, the files that its constants would be autoloaded from, and RSpec's config. */
export function relatedFiles(files: ProjectFiles, file: string, root: string): RelatedFile[] {
  const text = readText(file) ?? "";
  const inRoot = (name: string): string => path.join(root, name);
  const loadPath = ["lib", optionValues(files, root, "--default-path").at(-1) ?? "spec", "."]
    .concat(optionValues(files, root, "-I", "-I"))
    .map(inRoot);
  const autoloadPath = [
    inRoot("lib"),
    ...[...files.list(inRoot("app"))].map((name) => inRoot(`app/${name}`)),
  ];
  const under = (folders: string[], name: string): string[] =>
    folders.map((folder) => path.resolve(folder, name.replace(/(\.rb)?$/, ".rb")));

  const found = new Map<string, string>();
  const add = (how: string, candidates: string[]): void => {
    for (const candidate of candidates) {
      if (candidate !== file && !found.has(candidate) && files.exists(candidate)) found.set(candidate, how);
    }
  };
  for (const [, method, name = ""] of text.matchAll(REQUIRE)) {
    add("require", under(method === "require_relative" ? [path.dirname(file)] : loadPath, name));
  }
  for (const constant of new Set(text.match(CONSTANT)))
    add("constant", under(autoloadPath, fileNameOf(constant)));
  const subject = /^spec\/(.*)_spec\.rb$/.exec(relativePosix(root, file))?.[1];
  if (subject) add("same name", under(["lib", "app", "."].map(inRoot), subject));
  for (const name of optionValues(files, root, "--require", "-r"))
    add("runner config", under(loadPath, name));
  add("runner config", [...OPTION_FILES, ...GEMFILES, "Gemfile.lock"].map(inRoot));
  return [...found].map(([related, how]) => ({ path: related, how }));
}

/** `Billing::PDFInvoice` is in billing/pdf_invoice. */
function fileNameOf(constant: string): string {
  return constant
    .replaceAll("::", "/")
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "_")
    .toLowerCase();
}
