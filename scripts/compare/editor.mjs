import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { createInterface } from "node:readline";
import { ROOT } from "../project.mjs";

/** A headless Neovim with the plugin and driver.lua, which answers each line of JSON with one. */
export class Editor {
  constructor({ dir, env, options, runner, timeout }, scratch) {
    this.timeout = timeout;
    const own = { COMPARE_PLUGIN: ROOT, COMPARE_OPTIONS: options, COMPARE_ADAPTER: runner.adapter };
    const driver = path.join(ROOT, "scripts", "compare", "driver.lua");
    this.process = spawn(env.NVIM_BIN ?? "nvim", ["--headless", "--clean", "-n", "-u", driver], {
      cwd: dir,
      env: { ...env, ...own, XDG_STATE_HOME: path.join(scratch, "state") },
      stdio: ["pipe", "pipe", "inherit"],
    });
    this.ended = once(this.process, "close").catch((error) => console.error(error.message));
    // An editor that has ended shows as a missing answer.
    this.process.stdin.on("error", () => {});
    this.answers = createInterface({ input: this.process.stdout })[Symbol.asyncIterator]();
  }

  /** The files that have a stale result. */
  async staleFiles() {
    return (await this.run({ stale: true })).files;
  }

  /** Runs `{ suite }`, `{ file }` or `{ file, line }`, and gives the trees with that run's results alone. */
  async run(request) {
    this.process.stdin.write(`${JSON.stringify(request)}\n`);
    const limit = setTimeout(() => this.process.kill(), this.timeout * 1000);
    const { value } = await this.answers.next();
    clearTimeout(limit);
    if (!value) throw new Error(`Neovim ended, or passed --timeout, during ${JSON.stringify(request)}.`);
    const answer = JSON.parse(value);
    if (answer.error) throw new Error(`Neovim failed during ${JSON.stringify(request)}: ${answer.error}`);
    return answer;
  }

  async close() {
    this.process.stdin.end();
    await this.ended;
  }
}
