import path from "node:path";
import { foldersUpFrom } from "../base/paths.ts";
import { IgnoreRules, isByProduct, isSkippedFolder } from "../discovery/skip.ts";
import { Git, type GitEnvironment } from "./git.ts";

export interface Entry {
  path: string;
  isFolder: boolean;
}

/** Tells which entries of some folders are no part of the project. */
export interface Ignore {
  /** The rules for a subfolder with these entries. */
  enter(dir: string, names: string[]): Promise<Ignore>;
  ignored(entries: Entry[]): Promise<Set<string>>;
}

/** Git's rules where it knows the folder, and otherwise those of discovery. */
export async function ignoreAbove(dir: string, env: GitEnvironment): Promise<Ignore> {
  const git = await GitIgnore.open(dir, env);
  // A project inside an ignored folder, as below a repository of dotfiles, does not belong to that repository.
  const isKnown = git && (await git.ignored([{ path: dir, isFolder: true }])).size === 0;
  return isKnown ? git : new PlainIgnore(IgnoreRules.above(dir), [], env);
}

class GitIgnore implements Ignore {
  private constructor(
    private readonly git: Git,
    /** Tracked files that a pattern matches, and the folders that lead to them. */
    private readonly tracked: ReadonlySet<string>,
  ) {}

  static async open(dir: string, env: GitEnvironment): Promise<GitIgnore | undefined> {
    const git = new Git(dir, env);
    const query = ["ls-files", "-z", "--cached", "--ignored", "--exclude-standard"];
    const names = await git.list(query).catch(() => undefined);
    return names && new GitIgnore(git, new Set(names.flatMap((name) => foldersUpFrom(path.join(dir, name)))));
  }

  async enter(dir: string, names: string[]): Promise<Ignore> {
    const isRepository = dir !== this.git.dir && names.includes(".git");
    return (isRepository && (await GitIgnore.open(dir, this.git.env))) || this;
  }

  async ignored(entries: Entry[]): Promise<Set<string>> {
    const all = entries.map((entry) => entry.path);
    // With the index, git would search all of it for each path.
    const query = ["check-ignore", "--no-index", "-z", "--stdin"];
    const matched = await this.git.list(query, { input: all.join("\0"), okCode: 1 }).catch(() => []);
    const own = all.filter((entry) => path.basename(entry) === ".git");
    return new Set([...own, ...matched.filter((entry) => !this.tracked.has(entry))]);
  }
}

class PlainIgnore implements Ignore {
  constructor(
    private readonly rules: IgnoreRules,
    private readonly names: string[],
    private readonly env: GitEnvironment,
  ) {}

  async enter(dir: string, names: string[]): Promise<Ignore> {
    const git = names.includes(".git") ? await GitIgnore.open(dir, this.env) : undefined;
    const rules = names.includes(".gitignore") ? this.rules.with(dir) : this.rules;
    return git ?? new PlainIgnore(rules, names, this.env);
  }

  async ignored(entries: Entry[]): Promise<Set<string>> {
    const isIgnored = ({ path: entry, isFolder }: Entry): boolean =>
      (isFolder ? isSkippedFolder(path.basename(entry), this.names) : isByProduct(path.basename(entry))) ||
      this.rules.ignores(entry, isFolder);
    return new Set(entries.filter(isIgnored).map((entry) => entry.path));
  }
}
