import { stripVTControlCharacters } from "node:util";
import { type Command, UserError } from "../../adapters/contract.ts";
import { loadPty, startPiped, terminalLauncher } from "../processes/launch.ts";
import type { HostOptions } from "../processes/local-host.ts";
import { findProgram } from "../processes/programs.ts";
import type { ProcessEnd, RunningProcess } from "../types.ts";
import type { Client } from "./clients.ts";
import { FrameReader, newToken, splitFields } from "./frames.ts";
import { encode, loadScript, refusalError, shellCommand, words } from "./script.ts";

/** Keeps a proxy from closing the connection as idle, which would end the run. */
const KEEP_ALIVE_MS = 15_000;
/** Time for the remote host to end a helper and remove its folder. */
const CLOSING_MS = 5000;
const SAID_BYTES = 2000;

/** What the remote host reports about itself. */
export interface RemoteInfo {
  /** The run's temporary folder. */
  dir: string;
  /** The real path of each remote root. */
  roots: string[];
  environment: Record<string, string>;
}

interface Question {
  resolve(body: Buffer): void;
  reject(error: Error): void;
  about?: Command;
}

/** What a client printed before it ended, or else its exit code. */
export function clientsWords(said: string, { code, lost }: ProcessEnd): string {
  const lines = stripVTControlCharacters(said.slice(-SAID_BYTES))
    .trim()
    .split(/[\r\n]+/);
  return lost ?? (lines.slice(-6).join("\n") || `its client exited with code ${code}.`);
}

export function requireProgram(program: string, { root, environment }: HostOptions): void {
  if (findProgram(program, root, environment)) return;
  throw new UserError(`${program} was not found on this machine. Install it, or change the remote option.`);
}

/**
 * A shell on the remote host (reporters/remote/session.sh) that answers all of a run's questions over one
 * connection. When it ends, however that comes about, the remote host ends the run and cleans up.
 */
export class Connection {
  private process?: RunningProcess;
  private readonly questions: Question[] = [];
  private failure?: UserError;
  private greeted = false;
  private closed = false;

  constructor(
    private readonly client: Client,
    private readonly options: HostOptions,
  ) {}

  async open(roots: string[]): Promise<RemoteInfo> {
    const body = await this.start(roots, false).catch((error: Error) => {
      // A script around `docker exec -it` refuses to work without a terminal.
      if (this.closed || !/\btty\b|terminal/i.test(error.message) || !loadPty()) throw error;
      return this.start(roots, true);
    });
    const { fields, rest } = splitFields(body, roots.length + 1);
    const variables = rest.toString().matchAll(/([^\0=]+)=([^\0]*)/g);
    const environment = Object.fromEntries([...variables].map(([, name, value]) => [name, value]));
    return { dir: fields[0] as string, roots: fields.slice(1), environment };
  }

  /** Runs a script that sends one reply. Scripts run in turn. */
  ask(script: string, about?: Command): Promise<Buffer> {
    if (this.failure) return Promise.reject(this.failure);
    this.process?.write(`${encode(script).join("")}\n`);
    return new Promise((resolve, reject) => this.questions.push({ resolve, reject, about }));
  }

  /** Opens the connection for this one question, and closes it. */
  async hasFolder(dir: string): Promise<boolean> {
    try {
      await this.open([]);
      const test = words("test", "-d", dir);
      return String(await this.ask(`{ ${test}; printf %s $?; } | nt_send "$nt_reply"`)) === "0";
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    const { process: running } = this;
    this.closed = true;
    this.fail(new UserError("The run was stopped."));
    if (!running) return;
    running.write("end\n");
    const timer = setTimeout(() => running.stop(), this.greeted ? CLOSING_MS : 0);
    await running.ended;
    clearTimeout(timer);
  }

  private async start(roots: string[], terminal: boolean): Promise<Buffer> {
    const { pluginRoot, root, environment } = this.options;
    const { place, advice } = this.client;
    const token = newToken();
    const rootWords = roots.map((root) =>
      root.startsWith("~") ? `"$HOME"${words(`/.${root.slice(1)}`)}` : words(root),
    );
    const script = `${loadScript(pluginRoot, "session", token)}\nnt_session neotest-${newToken()} ${rootWords.join(" ")}`;
    const command = { command: this.client.command(shellCommand(script)), cwd: root };
    requireProgram(command.command[0] ?? "", this.options);

    let said = "";
    const hear = (chunk: Buffer): void => {
      said = (said + chunk.toString()).slice(-SAID_BYTES);
    };
    const frames = new FrameReader(token, {
      output: hear,
      message: (kind, body) => {
        [said, this.greeted] = ["", true];
        const question = this.questions.shift();
        if (kind === "reply") question?.resolve(body);
        else question?.reject(refusalError(body.toString(), place, question.about));
      },
    });
    const read = (chunk: Buffer): void => frames.write(chunk);
    const running = terminal
      ? terminalLauncher(environment, { width: 200, height: 24 })(command, read)
      : startPiped(command, environment, read, hear);
    [this.process, this.failure] = [running, undefined];
    const keepAlive = setInterval(() => running.write("\n"), KEEP_ALIVE_MS).unref();
    void running.ended.then((end) => {
      clearInterval(keepAlive);
      this.process = undefined;
      const what = this.greeted ? `The connection to ${place} was lost` : `Could not reach ${place}`;
      this.fail(new UserError(`${what}: ${clientsWords(said, end)}\n${advice}`));
    });
    return new Promise((resolve, reject) => this.questions.push({ resolve, reject }));
  }

  private fail(error: UserError): void {
    this.failure ??= error;
    for (const question of this.questions.splice(0)) question.reject(this.failure);
  }
}
