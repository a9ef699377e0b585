import { closeSync, openSync, readSync } from "node:fs";

const POLL_MS = 15;
/** Per poll, so that a fast writer cannot keep the host from its other work. */
const CHUNKS_AT_ONCE = 64;

/** Creates a file and reads what others append to it. The returned function reads the rest and stops. */
export function followFile(file: string, onChunk: (chunk: Buffer) => void): () => void {
  const descriptor = openSync(file, "w+");
  const buffer = Buffer.allocUnsafe(64 * 1024);
  const read = (chunks: number): void => {
    for (let done = 0; done < chunks; done++) {
      const size = readSync(descriptor, buffer);
      if (size === 0) return;
      onChunk(buffer.subarray(0, size));
    }
  };
  const timer = setInterval(read, POLL_MS, CHUNKS_AT_ONCE);
  return () => {
    clearInterval(timer);
    read(Number.POSITIVE_INFINITY);
    closeSync(descriptor);
  };
}
