import { execFile } from "node:child_process";

const MAX_OUTPUT_BYTES = 256 * 2 ** 20;

export type GitEnvironment = Readonly<Record<string, string | undefined>>;

/** Runs git in one folder, without the programs that a repository's config can name. */
export class Git {
  private readonly settings = ["core.fsmonitor=false"];

  constructor(
    readonly dir: string,
    readonly env: GitEnvironment,
  ) {}

  /** `okCode` is a non-zero exit code that also counts as success. */
  run(args: string[], { input = "", okCode = 0 } = {}): Promise<Buffer> {
    const env = { ...this.env, GIT_OPTIONAL_LOCKS: "0" };
    const options = { cwd: this.dir, env, encoding: "buffer", maxBuffer: MAX_OUTPUT_BYTES } as const;
    const words = [...this.settings.flatMap((setting) => ["-c", setting]), ...args];
    return new Promise((resolve, reject) => {
      const child = execFile("git", words, options, (error, stdout, stderr) => {
        if (!error || error.code === okCode) return resolve(stdout);
        const cause = error.code === "ENOENT" ? "git is not on PATH." : stderr.toString().trim();
        reject(new Error(cause || error.message));
      });
      // git may end without reading its input.
      child.stdin?.on("error", () => {}).end(input);
    });
  }

  /** For a command that separates its answers with NUL. */
  async list(args: string[], options?: Parameters<Git["run"]>[1]): Promise<string[]> {
    return (await this.run(args, options)).toString().split("\0").filter(Boolean);
  }

  /** Nothing if the command fails. */
  line(...args: string[]): Promise<string | undefined> {
    return this.run(args).then(
      (output) => output.toString().replace(/\r?\n$/, ""),
      () => undefined,
    );
  }

  /** Call this before a command that compares content, which would start the repository's filter programs. */
  async disableFilters(): Promise<void> {
    const query = ["config", "-z", "--show-scope", "--name-only", "--get-regexp", "^filter\\."];
    const words = await this.list(query, { okCode: 1 });
    for (const [index, name] of words.entries()) {
      if (words[index - 1] === "local" || words[index - 1] === "worktree") this.settings.push(`${name}=`);
    }
  }
}
