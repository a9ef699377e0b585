import path from "node:path";
import { realPath, relativePosix } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { RelatedFile } from "../../contract.ts";

/** A Go module, read from its go.mod. */
export class GoModule {
  /** What the import paths of its packages start with. The standard library's start with nothing. */
  private readonly prefix: string;

  constructor(
    private readonly files: ProjectFiles,
    readonly root: string,
  ) {
    const [name = ""] = directives(files.text(path.join(root, "go.mod")), "module");
    this.prefix = name === "std" ? "" : `${unquoted(name)}/`;
  }

  importPath(dir: string): string {
    return `${this.prefix}${relativePosix(this.root, dir)}`.replace(/\/$/, "");
  }

  /** Nothing for a package of another module. */
  dirOf(importPath: string): string | undefined {
    if (!`${importPath}/`.startsWith(this.prefix)) return undefined;
    return path.join(this.root, importPath.slice(this.prefix.length));
  }

  /** The file that a name in a package's output means. With `-trimpath` it starts with an import path. */
  fileNamed(printed: string, packageDir: string): string {
    if (path.isAbsolute(printed) || !printed.includes("/")) return path.resolve(packageDir, printed);
    const dir = this.dirOf(path.posix.dirname(printed));
    return dir ? path.join(dir, path.posix.basename(printed)) : printed;
  }

  /** The go.work above it, with the folders of the modules that it uses. */
  workspace(): { file: string; members: string[] } | undefined {
    const file = this.files.findUp(this.root, ["go.work"]);
    if (!file) return undefined;
    const used = directives(this.files.text(file), "use");
    return { file, members: used.map((dir) => realPath(path.resolve(path.dirname(file), unquoted(dir)))) };
  }

  /** The rest of a file's package, the local packages that it imports, and the module's config. */
  related(file: string): RelatedFile[] {
    const config = [path.join(this.root, "go.mod"), this.workspace()?.file];
    const modules = this.withLocal();
    const imported = directives(readText(file)?.split(/^(?:func|type|var|const)\b/m)[0], "import")
      .map((entry) => unquoted(entry.replace(/^[^"`]*/, "")))
      .flatMap((name) => modules.flatMap((module) => module.dirOf(name) ?? []));
    const sources = (dir: string, withTests: boolean): string[] =>
      [...this.files.list(dir)]
        .filter((name) => name.endsWith(".go") && (withTests || !name.endsWith("_test.go")))
        .map((name) => path.join(dir, name));
    const dir = path.dirname(file);
    const others = [...new Set(imported)].filter((other) => other !== dir);
    return [
      ...sources(dir, file.endsWith("_test.go")).map((source) => ({ path: source, how: "same package" })),
      ...others.flatMap((other) => sources(other, false)).map((source) => ({ path: source, how: "import" })),
      ...config.flatMap((entry) => (entry ? { path: entry, how: "runner config" } : [])),
    ].filter((related) => related.path !== file);
  }

  /** This module, and those on this disk that its `replace` lines or its workspace name. */
  withLocal(): GoModule[] {
    const others = [...this.replacedIn(path.join(this.root, "go.mod")), ...(this.workspace()?.members ?? [])];
    return [this, ...others.map((dir) => new GoModule(this.files, dir))];
  }

  /** In a workspace, the `replace` lines of go.work and of every member hold for all members. */
  builtWith(): string[] {
    const workspace = this.workspace();
    const used = workspace?.members.includes(this.root) ? workspace : undefined;
    const modules = used?.members ?? [this.root];
    const config = [...modules.map((dir) => path.join(dir, "go.mod")), ...(used ? [used.file] : [])];
    const dirs = config.flatMap((file) => [path.dirname(file), ...this.replacedIn(file)]);
    return [...new Set(dirs)].filter((dir) => dir !== this.root);
  }

  private replacedIn(file: string): string[] {
    return directives(this.files.text(file), "replace")
      .map((entry) => unquoted(entry.split("=>")[1]?.trim() ?? ""))
      .filter((target) => target.startsWith(".") || path.isAbsolute(target))
      .map((target) => realPath(path.resolve(path.dirname(file), target)));
  }
}

/** The folder in a relative path that Go does not look into when it searches for packages. */
export function passedOver(relative: string): string | undefined {
  return /(?:^|\/)(testdata|[._][^/]*)\//.exec(relative)?.[1];
}

/** The entries of `keyword entry` and of `keyword ( entries )`: go.mod, go.work and imports share this form. */
function directives(text: string | undefined, keyword: string): string[] {
  const plain = (text ?? "").replace(/(^|\s)\/\/.*/g, "");
  const found = plain.matchAll(new RegExp(`^[ \\t]*${keyword}\\b[ \\t]*(?:\\(([^)]*)\\)|(.+))`, "gm"));
  return [...found]
    .flatMap(([, block, single]) => (block ?? single ?? "").split(/[\n;]/))
    .map((entry) => entry.trim())
    .filter(Boolean);
}

function unquoted(word: string): string {
  return word.replace(/^["`]|["`]$/g, "");
}
