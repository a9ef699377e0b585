import type { Readable, Writable } from "node:stream";
import { expect, vi } from "vitest";

// biome-ignore lint/suspicious/noExplicitAny: the protocol's bodies are checked by the tests that read them
type Body = any;

/** Just enough of the Debug Adapter Protocol to launch a program and stop in it. */
export class DapClient {
  output = "";
  readonly events = new Map<string, Body>();
  private readonly responses = new Map<number, Body>();
  private received = Buffer.alloc(0);
  private seq = 0;

  constructor(
    from: Readable,
    private readonly to: Writable,
  ) {
    from.on("data", (chunk) => this.read(chunk));
  }

  async request(command: string, args: object = {}): Promise<Body> {
    const text = JSON.stringify({ seq: ++this.seq, type: "request", command, arguments: args });
    this.to.write(`Content-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`);
    const { seq } = this;
    const response = await vi.waitFor(
      () => this.responses.get(seq) ?? expect.fail(`No answer to ${command}. Unread: ${this.received}`),
      { timeout: 150_000, interval: 10 },
    );
    if (!response.success) throw new Error(`${command} failed: ${JSON.stringify(response)}`);
    return response.body;
  }

  private read(chunk: Buffer): void {
    this.received = Buffer.concat([this.received, chunk]);
    for (;;) {
      const header = /^Content-Length: (\d+)\r\n\r\n/.exec(this.received.toString("latin1", 0, 100));
      const end = header ? header[0].length + Number(header[1]) : Number.POSITIVE_INFINITY;
      if (!header || this.received.length < end) return;
      const message = JSON.parse(this.received.toString("utf8", header[0].length, end));
      this.received = this.received.subarray(end);
      if (message.type === "response") this.responses.set(message.request_seq, message);
      if (message.type === "event") this.events.set(message.event, message.body ?? {});
      if (message.event === "output" && /^std/.test(message.body.category))
        this.output += message.body.output;
    }
  }
}
