import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FrameReader } from "../../src/run/remote/frames.ts";
import { loadScript } from "../../src/run/remote/script.ts";
import { ROOT } from "../support/index.ts";

const TOKEN = "0123456789abcdef01234567";
const EVERY_BYTE = Buffer.from(Array.from({ length: 1500 }, (_, index) => index % 256));

const framed = (token: string, input: Buffer): Buffer =>
  execFileSync("sh", ["-c", `${loadScript(ROOT, "run", token)}\nnt_send "$nt_events"`], { input });

function read(chunks: Buffer[]): { output: string; messages: Buffer[] } {
  const [output, messages]: [Buffer[], Buffer[]] = [[], []];
  const reader = new FrameReader(TOKEN, {
    output: (chunk) => output.push(chunk),
    message: (_, body) => messages.push(body),
  });
  for (const chunk of chunks) reader.write(chunk);
  reader.end();
  return { output: Buffer.concat(output).toString("latin1"), messages };
}

test("a message survives any split, and text that lands inside its frames stays output", () => {
  const frames = framed(TOKEN, EVERY_BYTE);
  const place = fc.oneof(fc.nat(30), fc.nat(frames.length));
  const noise = fc.constantFrom("", "c\r\n", "^C", "\x1b[0m", "warning: 0123abcdef\r\n");
  fc.assert(
    fc.property(fc.array(fc.tuple(place, noise), { maxLength: 8 }), (insertions) => {
      const sorted = insertions.toSorted(([a], [b]) => a - b);
      const chunks = sorted.flatMap(([at, text], index) => [
        frames.subarray(sorted[index - 1]?.[0] ?? 0, at),
        Buffer.from(text),
      ]);
      chunks.push(frames.subarray(sorted.at(-1)?.[0] ?? 0));
      expect(read(chunks)).toEqual({
        output: sorted.map(([, text]) => text).join(""),
        messages: [EVERY_BYTE],
      });
    }),
    { seed: 1 },
  );
});

test("a message may end at any place in its last frame", () => {
  for (const size of [1, 241, 242, 243, 484]) {
    const body = EVERY_BYTE.subarray(0, size);
    expect(read([framed(TOKEN, body)])).toEqual({ output: "", messages: [body] });
  }
});

test("look-alike frames are output, and do not hide the real one after them", () => {
  const body = Buffer.from("real");
  const fake = framed(`${TOKEN.slice(0, -1)}f`, Buffer.from("fake"));
  const before = Buffer.concat([fake, EVERY_BYTE, fake.subarray(0, 10)]);
  expect(read([before, framed(TOKEN, body), fake.subarray(0, 5)])).toEqual({
    output: Buffer.concat([before, fake.subarray(0, 5)]).toString("latin1"),
    messages: [body],
  });
});
