import path from "node:path";
import type { Command } from "../../adapters/contract.ts";
import { LineSplitter } from "../processes/lines.ts";
import type { ProcessEnd, ProcessSinks, RunningProcess } from "../types.ts";
import type { Client } from "./clients.ts";
import { clientsWords } from "./connection.ts";
import { FrameReader, type MessageKind, splitFields } from "./frames.ts";
import { OutputTranslator } from "./output-translator.ts";
import { encode, refusalError } from "./script.ts";
import type { Translator } from "./translator.ts";

/** How long the client may outlive the runner. It would wait for a daemon that holds the runner's output. */
const LINGER_MS = 1000;
/** How long the echo of a key may be held back as the possible start of a path. */
const ECHO_MS = 50;
const CONTROL_KEYS = ["\x03", "\x04"];
/** Makes a terminal pass the next key on instead of acting on it. */
const LITERAL_NEXT = "\x16";
/** Up to 1,000 characters, since a terminal on macOS takes no longer line. */
const INPUT_LINE = /.{1,1000}/g;

export interface RemoteProcessOptions {
  client: Client;
  /** With the remote host's paths. */
  command: Command;
  /** What to answer if the remote host asks for the command's variables. */
  variables: string;
  token: string;
  toLocal: Translator;
  sinks: ProcessSinks;
}

/**
 * The local end of reporters/remote/run.sh. It sorts a client's output into output, events, reports and the exit
 * code.
 */
export class RemoteProcess {
  private readonly frames: FrameReader;
  private readonly output: OutputTranslator;
  private readonly events: LineSplitter;
  /** Reports that their reader found incomplete. */
  private readonly unsettled = new Map<string, Buffer>();
  private client?: RunningProcess;
  /** What the client itself printed before the runner started. */
  private preamble = "";
  private lastOutput: Buffer = Buffer.alloc(0);
  private input?: "terminal" | "pipe";
  private answered = false;
  private refusal?: string;
  private code?: number;
  private linger?: NodeJS.Timeout;
  private echo?: NodeJS.Timeout;

  constructor(private readonly options: RemoteProcessOptions) {
    const { token, toLocal, sinks } = options;
    this.output = new OutputTranslator(toLocal, sinks.output);
    this.events = new LineSplitter((line) => sinks.event(toLocal.event(line)));
    this.frames = new FrameReader(token, {
      output: (chunk) => this.onOutput(chunk),
      message: (kind, body) => this.onMessage(kind, body),
    });
  }

  start(launch: (onOutput: (chunk: Buffer) => void) => RunningProcess): RunningProcess {
    const client = launch((chunk) => this.frames.write(chunk));
    this.client = client;
    // From this line on, the remote host treats the end of its input as the editor's exit.
    client.write("\n");
    return {
      pid: client.pid,
      write: (text) => this.type(text),
      stop: () => client.stop(),
      ended: client.ended.then((end) => this.finish(end)),
    };
  }

  /** Without a remote terminal, CTRL-C and CTRL-D would act on the client, so they are sent as lines of their own. */
  private type(text: string): void {
    this.echo ??= setTimeout(() => this.output.flush(), ECHO_MS);
    const carry = (keys: string, key: string): string => keys.replaceAll(key, `${LITERAL_NEXT}${key}\n`);
    this.client?.write(this.input === "terminal" ? text : CONTROL_KEYS.reduce(carry, text));
  }

  private onOutput(chunk: Buffer): void {
    // A terminal on the way echoes the variables.
    if (this.answered && !this.input) return;
    if (!this.input) this.preamble += chunk.toString();
    // After the runner's exit, any output is the client's message about closing its connection.
    else if (this.code === undefined) this.output.write(chunk);
    this.lastOutput = chunk;
    this.echo?.refresh();
  }

  private onMessage(kind: MessageKind, body: Buffer): void {
    if (kind === "events") this.events.write(body);
    else if (kind === "report") this.onReport(body);
    else if (kind === "question") this.sendVariables();
    else if (kind === "refusal") this.refusal = body.toString();
    else if (kind === "started") {
      this.input = body.toString() === "terminal" ? "terminal" : "pipe";
      this.showPreamble();
    } else if (kind === "exit") {
      this.code = Number(body.toString());
      this.linger = setTimeout(() => this.client?.stop(), LINGER_MS);
    }
  }

  /** The remote host reads past the opening line to get the variables, so another opening line follows them. */
  private sendVariables(): void {
    this.answered = true;
    const lines = encode(this.options.variables).join("").replace(INPUT_LINE, "+$&\n");
    this.client?.write(`${lines}end\n\n`);
  }

  /** Shows the preamble as whole lines, since readers recognise the runner's first line by how it starts. */
  private showPreamble(): void {
    const words = this.preamble.trim();
    if (words) this.output.write(Buffer.from(`${words}\r\n`));
  }

  private onReport(body: Buffer): void {
    const { reports } = this.options.sinks;
    const { fields, rest } = splitFields(body, 2);
    const file = path.join(reports?.dirs[Number(fields[0])] ?? "", fields[1] ?? "");
    const bytes = this.options.toLocal.file(rest);
    if (reports?.read({ path: file, bytes, final: false })) this.unsettled.delete(file);
    else this.unsettled.set(file, bytes);
  }

  /**
   * Only the exit code that the remote host reports is the runner's. The client's exit code says nothing about the
   * tests.
   */
  private finish(end: ProcessEnd): ProcessEnd {
    const { client, command, sinks } = this.options;
    clearTimeout(this.linger);
    clearTimeout(this.echo);
    this.frames.end();
    if (!this.input) this.showPreamble();
    this.output.flush();
    if (this.code !== undefined) {
      this.events.end();
      for (const [file, bytes] of this.unsettled) sinks.reports?.read({ path: file, bytes, final: true });
      return { code: this.code };
    }
    const code = end.code || 1;
    if (this.refusal) return { code, lost: refusalError(this.refusal, client.place, command).message };
    if (!this.input) {
      return {
        code,
        lost: `Could not reach ${client.place}: ${clientsWords(this.preamble, end)}\n${client.advice}`,
      };
    }
    const last = this.lastOutput.toString().trim().split("\n").at(-1) ?? "";
    const cause = clientsWords(/connection|container|closed|error/i.test(last) ? last : "", end);
    const kept = "The results that had arrived are kept.";
    return {
      code,
      lost: `The connection to ${client.place} was lost during the run: ${cause}\n${kept} ${client.advice}`,
    };
  }
}
