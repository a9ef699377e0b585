import { messageOf } from "../base/text.ts";
import type { EditorMethods, ToEditor, ToHost } from "./protocol.ts";

/** Changes wait this long, so that more can join their batch. Later changes do not extend the wait. */
const GATHER_MS = 20;
/** A batch this size takes the editor a few milliseconds. */
const BATCH = { characters: 48_000, messages: 200 };
const LONE_SURROGATE = /\\ud[89a-f]/;

export interface LinkServices {
  /** Sends a JSON list of messages. */
  transmit(batch: string): void;
  /** The tree changes that have not been sent yet. */
  takeChanges(): ToEditor[];
  handle(method: string, params: object): unknown;
}

/** The host's end of the channel: calls both ways, and messages in order, in batches that the editor paces. */
export class Link {
  private queue: ToEditor[] = [];
  private sent = 0;
  private awaitingAck = false;
  private changesDue = false;
  private timer?: NodeJS.Timeout;
  private lastCall = 0;
  private readonly calls = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();

  constructor(private readonly services: LinkServices) {}

  /** Sends a message after the changes that came before it, so the mirror is up to date when it arrives. */
  send(message: ToEditor): void {
    this.enqueueChanges();
    this.queue.push(message);
    queueMicrotask(() => this.pump());
  }

  /** Some tree has changes to send. */
  changed(): void {
    this.timer ??= setTimeout(() => this.flush(), GATHER_MS);
  }

  /** Sends the trees' changes without waiting for more. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.changesDue = true;
    this.pump();
  }

  call<Method extends keyof EditorMethods>(
    method: Method,
    params: Parameters<EditorMethods[Method]>[0],
  ): Promise<ReturnType<EditorMethods[Method]>> {
    const id = ++this.lastCall;
    this.send({ type: "call", id, method, params });
    return new Promise((resolve, reject) => {
      this.calls.set(id, { resolve: resolve as (value: unknown) => void, reject });
    });
  }

  receive(text: string): void {
    const message: ToHost = JSON.parse(text);
    if (message.type === "ack") {
      this.awaitingAck = false;
      this.pump();
    } else if (message.type === "reply") {
      const call = this.calls.get(message.id);
      this.calls.delete(message.id);
      if (message.error === undefined) call?.resolve(message.value ?? undefined);
      else call?.reject(new Error(message.error));
    } else {
      void this.answer(message);
    }
  }

  private async answer({ id, method, params }: ToHost & { type: "call" }): Promise<void> {
    try {
      const value = await this.services.handle(method, params);
      if (id !== undefined) this.send({ type: "reply", id, value });
    } catch (error) {
      if (id !== undefined) this.send({ type: "reply", id, error: messageOf(error) });
      else this.send({ type: "message", level: "error", text: `${method} failed: ${messageOf(error)}` });
    }
  }

  private enqueueChanges(): void {
    this.changesDue = false;
    for (const change of this.services.takeChanges()) this.queue.push(change);
  }

  private pump(): void {
    if (this.awaitingAck) return;
    // While the editor is behind, changes wait in the trees, where a later one replaces an earlier.
    if (this.changesDue && this.queue.length === 0) this.enqueueChanges();
    const batch: string[] = [];
    let size = 0;
    while (this.sent < this.queue.length && size < BATCH.characters && batch.length < BATCH.messages) {
      const text = encode(this.queue[this.sent++] as ToEditor);
      size += text.length;
      batch.push(text);
    }
    if (this.sent === this.queue.length) {
      this.queue = [];
      this.sent = 0;
    }
    if (batch.length === 0) return;
    this.awaitingAck = true;
    this.services.transmit(`[${batch.join(",")}]`);
  }
}

/** Neovim's decoder rejects half a surrogate pair, which any cut string can end in. */
function encode(message: ToEditor): string {
  const text = JSON.stringify(message);
  if (!LONE_SURROGATE.test(text)) return text;
  return JSON.stringify(message, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
}
