import fc from "fast-check";
import { expect, test } from "vitest";
import { OutputTranslator } from "../../src/run/remote/output-translator.ts";
import { Translator } from "../../src/run/remote/translator.ts";

const toLocal = new Translator([
  ["/app", "/home/me/src"],
  ["/app/vendor", "/opt/vendor"],
  ["/srv/é x", '/home/R&D "é"'],
]);

const CASES = [
  ["/app", "/home/me/src"],
  ["at /app/a.py:3 and (/app/b.py)", "at /home/me/src/a.py:3 and (/home/me/src/b.py)"],
  ["/app/vendor/a /app/vendored", "/opt/vendor/a /home/me/src/vendored"],
  ["PATH=/app/bin:/app:/bin", "PATH=/home/me/src/bin:/home/me/src:/bin"],
  ["cc -I/app/include in /app.", "cc -I/home/me/src/include in /home/me/src."],
  ["\x1b[1;31m/app/a\x1b[0m ‘/app’", "\x1b[1;31m/home/me/src/a\x1b[0m ‘/home/me/src’"],
  ["file:///app/a.js file:///srv/%C3%A9%20x/a", "file:///home/me/src/a.js file:///home/R&D%20%22%C3%A9%22/a"],
  ["/srv/é x/a", '/home/R&D "é"/a'],
  ['{"Output":"x\\n\\t/srv/\\u00e9 x/a"}', '{"Output":"x\\n\\t/home/R&D \\"é\\"/a"}'],
  ['{"file":"\\/app\\/a"}', '{"file":"/home/me/src\\/a"}'],
  ...[
    "/application /app.bak /app-2 /appé",
    "/usr/app ./app ~/app é/app",
    "http://host/app https://app/x",
  ].map((other) => [other, other]),
] as [string, string][];

function streamed(bytes: Buffer, cuts: number[]): Buffer {
  const chunks: Buffer[] = [];
  const output = new OutputTranslator(toLocal, (chunk) => chunks.push(chunk));
  const ends = [...cuts.toSorted((a, b) => a - b), bytes.length];
  for (const [index, end] of ends.entries()) output.write(bytes.subarray(ends[index - 1] ?? 0, end));
  output.flush();
  return Buffer.concat(chunks);
}

test.for(CASES)("output %j, split anywhere", ([far, local]) => {
  const bytes = Buffer.from(far);
  for (let cut = 0; cut <= bytes.length; cut++) expect(streamed(bytes, [cut]).toString()).toBe(local);
  expect(streamed(bytes, [...bytes.keys()]).toString()).toBe(local);
});

test("how output is split never changes it, and other bytes pass unharmed", () => {
  const piece = fc.constantFrom(
    "/app",
    "/vendor",
    "/",
    ".",
    "a",
    " ",
    "\n",
    "{",
    "file://",
    "\x1b[0m",
    "\xff",
    "\xe2\x80\x99",
  );
  const cuts = fc.array(fc.nat(200));
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 60, size: "max" }), cuts, (pieces, at) => {
      const bytes = Buffer.from(pieces.join(""), "latin1");
      expect(streamed(bytes, at).toString("latin1")).toBe(streamed(bytes, []).toString("latin1"));
    }),
    { seed: 1, numRuns: 300 },
  );
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200, size: "max" }), cuts, (bytes, at) => {
      expect(streamed(Buffer.from(bytes), at)).toEqual(Buffer.from(bytes));
    }),
    { seed: 1 },
  );
});

test("a prompt is not held back", () => {
  let shown = "";
  new OutputTranslator(toLocal, (chunk) => {
    shown += chunk;
  }).write(Buffer.from("/app/a.py ..(Pdb) "));
  expect(shown).toBe("/home/me/src/a.py ..(Pdb) ");
});

test("whole paths match on segments, longest first", () => {
  const paths = ["/app", "/app/vendor/a", "/app 2/a", "/application"];
  expect(paths.map((path) => toLocal.path(path))).toEqual([
    "/home/me/src",
    "/opt/vendor/a",
    undefined,
    undefined,
  ]);
});

test("an event's paths are translated, and its names and compared values are not", () => {
  const event = (root: string) => ({
    file: `${root}/a.js`,
    names: ["/app/users"],
    detail: { case: "[/app/users]", definedIn: `${root}/b.js` },
    errors: [
      { message: `in ${root}/a.js`, expected: "/app/users", frames: [{ path: `${root}/a.js`, line: 1 }] },
    ],
  });
  expect(JSON.parse(toLocal.event(JSON.stringify(event("/srv/é x"))))).toEqual(event('/home/R&D "é"'));
});

test("a report stays well-formed, and its names stay", () => {
  const report = (escaped: string, plain: string) =>
    `<?xml version="1.0"?><testcase name="a > /app/users" file="${escaped}/a"><failure>${escaped}/a:1</failure>` +
    `<system-out><![CDATA[${plain}/a]]></system-out></testcase>`;
  expect(toLocal.file(Buffer.from(report("/srv/é x", "/srv/é x"))).toString()).toBe(
    report("/home/R&amp;D &quot;é&quot;", '/home/R&D "é"'),
  );
});
