import type { Translator } from "./translator.ts";

/** Enough of what came before to see whether a path may start, even after a long colour code. */
const CONTEXT_BYTES = 64;

/** Translates output as it arrives. Only trailing bytes that may be the start of a root are held back. */
export class OutputTranslator {
  /** The end of the current line. The text before `passed` has been emitted already. */
  private line = "";
  private passed = 0;
  /** A line that starts with a brace is treated as JSON. Undefined until the line's first byte arrives. */
  private isJson?: boolean;

  constructor(
    private readonly translator: Translator,
    private readonly onOutput: (chunk: Buffer) => void,
  ) {}

  write(chunk: Buffer): void {
    const pieces = chunk.toString("latin1").match(/[^\n]*\n|[^\n]+/g) ?? [];
    this.emit(pieces.map((piece) => this.take(piece, piece.endsWith("\n"))).join(""));
  }

  /** Emits the text that is held back. */
  flush(): void {
    this.emit(this.take("", true));
  }

  private take(piece: string, whole: boolean): string {
    if (piece !== "") this.isJson ??= piece.startsWith("{");
    const rewriter = this.translator.rewriter(this.isJson ? "json" : "plain");
    const line = this.line + piece;
    const decided = whole ? line.length : rewriter.undecidedFrom(line, this.passed);
    const { rewritten, end } = rewriter.part(line, this.passed, decided);
    if (piece.endsWith("\n")) {
      [this.line, this.passed, this.isJson] = ["", 0, undefined];
    } else {
      this.passed = Math.min(end, CONTEXT_BYTES);
      this.line = line.slice(end - this.passed);
    }
    return rewritten;
  }

  private emit(bytes: string): void {
    if (bytes !== "") this.onOutput(Buffer.from(bytes, "latin1"));
  }
}
