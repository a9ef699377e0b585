import { execFile } from "node:child_process";
import path from "node:path";
import { UserError } from "../adapters/contract.ts";
import { foldersUpFrom, realPath } from "../base/paths.ts";
import { ProjectFiles, readText } from "../base/project-files.ts";
import { decodeText } from "../base/text.ts";
import { isByProduct } from "../coverage/inventory.ts";
import { isEnvironment, isInstalledFile } from "../discovery/skip.ts";
import type { Change } from "./choice.ts";

const MAX_OUTPUT_BYTES = 256 * 2 ** 20;
type Environment = Readonly<Record<string, string | undefined>>;

/** The git repository around a folder. */
export class Repository {
  private constructor(
    readonly top: string,
    private readonly env: Environment,
  ) {}

  static async around(dir: string, env: Environment): Promise<Repository> {
    const top = await git(dir, env, ["rev-parse", "--show-toplevel"]).catch((error) => {
      throw new UserError(`The changes in ${dir} cannot be told: ${error.message}`);
    });
    return new Repository(realPath(top.toString().replace(/\r?\n$/, "")), env);
  }

  /** The files on disk that differ from HEAD, or from where HEAD left `since`. Untracked ones count too. */
  async changes(since?: string): Promise<Change[]> {
    const base = await this.baseOf(since);
    const [tracked, untracked] = await Promise.all([
      // With no commit yet, every file is new.
      this.git(
        ...(base
          ? ["diff", "--name-only", "--no-renames", "--no-ext-diff", "-z", base, "--"]
          : ["ls-files", "-z"]),
      ),
      this.git("ls-files", "--others", "--exclude-standard", "-z"),
    ]);
    const files = new ProjectFiles();
    const namesIn = (list: Buffer): string[] => list.toString().split("\0").filter(Boolean);
    const isKept = (name: string): boolean => !isLeftByTools(path.join(this.top, name), this.top, files);
    // A log or a vendored module that was committed is part of the project.
    const committed = namesIn(tracked).filter(
      (name) => isKept(name) || (base && !isByProduct(name.replace(/\.log$/, ""))),
    );
    return [...new Set([...committed, ...namesIn(untracked).filter(isKept)])].map((name) => ({
      path: path.join(this.top, name),
      texts: async () => {
        const before =
          base && (await this.git("cat-file", "blob", `${base}:${name}`).then(decodeText, () => undefined));
        return { before, after: readText(path.join(this.top, name)) };
      },
    }));
  }

  private async baseOf(since?: string): Promise<string | undefined> {
    const commit = await this.line(
      "rev-parse",
      "--verify",
      "--quiet",
      "--end-of-options",
      `${since ?? "HEAD"}^{commit}`,
    );
    if (since === undefined) return commit;
    if (!commit) throw new UserError(`git knows no commit "${since}" in ${this.top}.`);
    return (await this.line("merge-base", commit, "HEAD")) ?? commit;
  }

  private line(...args: string[]): Promise<string | undefined> {
    return this.git(...args).then(
      (output) => output.toString().trim(),
      () => undefined,
    );
  }

  private git(...args: string[]): Promise<Buffer> {
    return git(this.top, this.env, args);
  }
}

/** Environments, caches and logs that the project forgot to ignore. */
function isLeftByTools(file: string, top: string, files: ProjectFiles): boolean {
  if (isByProduct(file) || isInstalledFile(file.slice(top.length))) return true;
  const folders = foldersUpFrom(path.dirname(file)).filter((dir) => dir.length > top.length);
  return folders.some((dir) => isEnvironment([...files.list(dir)]));
}

function git(cwd: string, env: Environment, args: string[]): Promise<Buffer> {
  const options = {
    cwd,
    env: { ...env, GIT_OPTIONAL_LOCKS: "0" },
    encoding: "buffer",
    maxBuffer: MAX_OUTPUT_BYTES,
  } as const;
  return new Promise((resolve, reject) => {
    execFile("git", args, options, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else
        reject(
          new Error(
            error.code === "ENOENT" ? "git is not on PATH." : stderr.toString().trim() || error.message,
          ),
        );
    });
  });
}
