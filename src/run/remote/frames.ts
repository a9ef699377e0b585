import { randomBytes } from "node:crypto";

/**
 * Messages travel in frames inside a process's own output (`nt_send` in reporters/remote/common.sh).
 * A frame is START, then the token, the kind and a piece of the message in hexadecimal, then END.
 * All of it is written in control characters that a terminal neither shows, changes nor echoes, so text
 * that lands inside a frame, such as the echo of a key or a client's warning, can be told from the frame.
 */
const START = 0o34;
const END = 0o36;
const DIGITS = [1, 2, 3, 4, 6, 0o20, 0o22, 0o24, 0o25, 0o26, 0o27, 0o30, 0o31, 0o32, 0o35, 0o37];
/** The kinds of frame, by number. Every frame of a message is "more", except the last. */
const KINDS = ["more", "reply", "refusal", "started", "events", "report", "exit", "question"] as const;
const FRAME_BYTES = 512;
/** How much output is held back while it is unclear whether a START began a frame. */
const MAX_DOUBT = 256;

export type MessageKind = Exclude<(typeof KINDS)[number], "more">;

export interface FrameSinks {
  output(chunk: Buffer): void;
  message(kind: MessageKind, body: Buffer): void;
}

export function newToken(): string {
  return randomBytes(12).toString("hex");
}

/** Splits a body into `count` fields that NUL ends, and the rest. */
export function splitFields(body: Buffer, count: number): { fields: string[]; rest: Buffer } {
  const fields: string[] = [];
  let rest = body;
  while (fields.length < count) {
    const end = rest.indexOf(0);
    fields.push(rest.subarray(0, end).toString());
    rest = rest.subarray(end + 1);
  }
  return { fields, rest };
}

/** Takes the frames that bear the token out of a stream. All other bytes pass unchanged. */
export class FrameReader {
  private readonly values = new Int8Array(256).fill(-1);
  private readonly token: number[];
  private state: "output" | "token" | "body" = "output";
  /** All bytes since a START whose token is not yet confirmed. */
  private doubtful: number[] = [];
  private strays: number[] = [];
  private readonly frame = Buffer.alloc(FRAME_BYTES);
  /** How many digits of the token, or later of the body, have been read. */
  private digits = 0;
  private pieces: Buffer[] = [];

  constructor(
    token: string,
    private readonly sinks: FrameSinks,
  ) {
    this.token = [...token].map((digit) => Number.parseInt(digit, 16));
    for (const [value, byte] of DIGITS.entries()) this.values[byte] = value;
  }

  write(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; ) {
      if (this.state === "output") at = this.readOutput(chunk, at);
      else if (this.state === "body") this.readBody(chunk[at++] as number);
      else if (this.readToken(chunk[at] as number)) at++;
    }
    this.passStrays();
  }

  end(): void {
    if (this.state === "token") this.giveUp();
  }

  private readOutput(chunk: Buffer, from: number): number {
    const start = chunk.indexOf(START, from);
    const end = start < 0 ? chunk.length : start;
    if (end > from) this.sinks.output(chunk.subarray(from, end));
    if (start >= 0) [this.state, this.doubtful, this.digits] = ["token", [START], 0];
    return end + 1;
  }

  /** Returns false if the byte shows that this is no frame, and has to be read again. */
  private readToken(byte: number): boolean {
    const value = this.values[byte] as number;
    const fits = value < 0 ? byte !== START && byte !== END : value === this.token[this.digits++];
    if (!fits || this.doubtful.length > MAX_DOUBT) {
      this.giveUp();
      return false;
    }
    this.doubtful.push(byte);
    if (this.digits === this.token.length) {
      this.strays = this.doubtful.slice(1).filter((held) => this.values[held] === -1);
      [this.state, this.digits] = ["body", 0];
    }
    return true;
  }

  private giveUp(): void {
    this.state = "output";
    this.sinks.output(Buffer.from(this.doubtful));
  }

  private readBody(byte: number): void {
    const value = this.values[byte] as number;
    if (value >= 0) {
      const index = this.digits >> 1;
      this.frame[index] = this.digits++ % 2 === 0 ? value << 4 : (this.frame[index] as number) | value;
    } else if (byte === END) {
      this.endFrame();
    } else {
      this.strays.push(byte);
    }
  }

  private endFrame(): void {
    this.state = "output";
    this.passStrays();
    this.pieces.push(Buffer.from(this.frame.subarray(1, this.digits >> 1)));
    const kind = KINDS[this.frame[0] as number];
    if (kind === "more") return;
    const body = Buffer.concat(this.pieces.splice(0));
    if (kind) this.sinks.message(kind, body);
  }

  private passStrays(): void {
    if (this.strays.length > 0) this.sinks.output(Buffer.from(this.strays.splice(0)));
  }
}
