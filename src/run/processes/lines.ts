import { StringDecoder } from "node:string_decoder";

/** Joins chunks into whole lines of whole characters. A line longer than the limit is truncated. */
export class LineSplitter {
  private readonly decoder = new StringDecoder("utf8");
  private partial = "";

  constructor(
    private readonly onLine: (line: string) => void,
    private readonly maxLength: number = 16 * 2 ** 20,
  ) {}

  write(chunk: Buffer): void {
    const pieces = this.decoder.write(chunk).split("\n");
    pieces.forEach((piece, index) => {
      this.partial += piece.slice(0, this.maxLength - this.partial.length);
      if (index < pieces.length - 1) this.emit();
    });
  }

  end(): void {
    this.partial += this.decoder.end();
    if (this.partial !== "") this.emit();
  }

  private emit(): void {
    let end = this.partial.length;
    // A terminal turns "\n" into "\r\n", and each further terminal on the way adds another "\r".
    while (this.partial[end - 1] === "\r") end--;
    const line = this.partial.slice(0, end);
    this.partial = "";
    this.onLine(line);
  }
}
