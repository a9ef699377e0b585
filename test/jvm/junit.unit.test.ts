import { junitReports, loadJUnitReader } from "../../src/adapters/shared/junit.ts";
import { expect, test } from "../support/index.ts";

const read = await loadJUnitReader();
const suite = (body: string) => `<testsuite name="p.A">${body}</testsuite>`;
const casesOf = (body: string) => read(Buffer.from(suite(body)));

test("entities are decoded once, and CDATA not at all", () => {
  const [only] = casesOf(`
    <!-- <testcase name="commented"/> -->
    <testcase name="a &lt;&amp;lt;&#10;&#x1F600; >" time="1,234.5">
      <failure message="&quot;007&quot;" type="E">x &amp; <![CDATA[&amp; <!-- ]]]]><![CDATA[> </failure>]]></failure>
      <system-out>007 &amp;lt;&#27;<![CDATA[<testcase name="printed"/>]]>\n</system-out>
    </testcase>`);
  expect(only).toMatchObject({
    name: "a <&lt;\n😀 >",
    className: "p.A",
    status: "failed",
    durationMs: 1_234_500,
    faults: [{ message: '"007"', type: "E", text: "x & &amp; <!-- ]]> </failure>" }],
    output: '007 &lt;\x1b<testcase name="printed"/>\n',
  });
});

test("byte-order marks and declared encodings", () => {
  const xml = (encoding: string, name = "café") =>
    `<?xml version="1.0" encoding="${encoding}"?>${suite(`<testcase name="${name}"/>`)}`;
  const reports = [
    Buffer.from(`\uFEFF${xml("UTF-8")}`),
    Buffer.from(`\uFEFF${xml("UTF-16")}`, "utf16le"),
    Buffer.from(`\uFEFF${xml("UTF-16")}`, "utf16le").swap16(),
    Buffer.from(xml("UTF-16LE"), "utf16le"),
    Buffer.from(xml("ISO-8859-1"), "latin1"),
  ];
  for (const bytes of reports) expect(read(bytes)[0]?.name).toBe("café");
  expect(read(Buffer.from(xml("windows-1251", "\xe4\xe0"), "latin1"))[0]?.name).toBe("да");
});

test("a flaky test has the status of its last attempt", () => {
  const attempt = (tag: string) => `<${tag} message="m"><stackTrace>trace</stackTrace></${tag}>`;
  const cases = casesOf(`
    <testcase name="flaky">${attempt("flakyFailure")}${attempt("flakyError")}</testcase>
    <testsuite name="inner"><testcase name="broken"><error/>${attempt("rerunError")}</testcase></testsuite>
    <testcase name="off"><skipped message="later"/></testcase>`);
  expect(cases).toMatchObject([
    { status: "passed", faults: [], reruns: [{ text: "trace" }, { text: "trace" }] },
    { status: "failed", suite: "inner", reruns: [{ message: "m" }] },
    { status: "skipped", faults: [{ message: "later" }], durationMs: undefined },
  ]);
});

test("entities that a report declares stay text, and one that names a file is refused", () => {
  const declaring = (entity: string) =>
    read(
      Buffer.from(
        `<!DOCTYPE testsuite [${entity}]>${suite("<testcase><failure>&own;</failure></testcase>")}`,
      ),
    );
  expect(declaring('<!ENTITY own "x">')[0]?.faults[0]?.text).toBe("&own;");
  expect(() => declaring('<!ENTITY own SYSTEM "outside.txt">')).toThrow("External entities");
});

test("a report cut anywhere gives no case, and an error once the runner has ended", async () => {
  const whole = suite(
    `<testsuite><testcase name="a"/></testsuite><testcase><error><![CDATA[x]]></error></testcase>`,
  );
  const [warnings, seen]: [string[], unknown[]] = [[], []];
  const reports = await junitReports([], { warn: (text) => warnings.push(text) }, (cases) =>
    seen.push(...cases),
  );
  const offer = (length: number, final: boolean) =>
    reports.read({ path: "TEST-a.xml", bytes: Buffer.from(whole.slice(0, length)), final });
  for (let length = 0; length < whole.length; length++) expect(offer(length, false), `${length}`).toBe(false);
  expect([warnings, seen]).toEqual([[], []]);
  offer(60, true);
  expect(warnings).toEqual([expect.stringMatching(/^The report TEST-a.xml cannot be read: it is cut short/)]);
  expect(offer(whole.length, false)).toBe(true);
  expect(seen).toHaveLength(2);
});

test("a report of 50 MB", () => {
  const line = `${"x".repeat(99)}\n`;
  const many = `<testcase name="n"><system-out>${line.repeat(20)}</system-out></testcase>`.repeat(10_000);
  const loud = `<system-out><![CDATA[first${line.repeat(320_000)}last]]></system-out>`;
  const bytes = Buffer.from(suite(`${many}<testcase name="loud"><failure/>${loud}</testcase>`));
  expect(bytes.length).toBeGreaterThan(50 * 2 ** 20);
  const cases = read(bytes);
  expect(cases).toHaveLength(10_001);
  const { status, output } = cases.at(-1) ?? {};
  expect([status, output?.slice(0, 5), output?.slice(-4)]).toEqual(["failed", "first", "last"]);
  expect(output?.length).toBeLessThan(1.1 * 2 ** 20);
});
