import fc from "fast-check";
import { onTestFinished, vi } from "vitest";
import { groupAround, unlistedAt } from "../../src/tree/navigate.ts";
import type { TreeNode } from "../../src/tree/node.ts";
import { expect, test } from "../support/index.ts";
import { A, B, type Script, ScriptedSuite } from "./scripted-run.ts";

const result = (file: string, names: string[], status: string, more = {}) => ({
  event: "result",
  file,
  names,
  status,
  ...more,
});
const saying =
  (code: number, ...events: object[]): Script =>
  ({ say }) => {
    for (const event of events) say(event);
    return code;
  };
const failing = (message: string) => ({ errors: [{ message }] });

test("no reported failure ends with a green top", async ({ scratch }) => {
  const anyResult = fc.record({
    event: fc.constant("result"),
    file: fc.constantFrom(A, B, "/p/new.t", "/p/sub", "/elsewhere/c.t", undefined),
    names: fc.array(fc.constantFrom("one", "G", "two", "four", "unknown", "", "a::b"), { maxLength: 3 }),
    status: fc.constantFrom("passed", "passed", "passed", "skipped", "failed"),
  });
  const anyRun = fc.record({
    targets: fc.constantFrom(["/p"], [A], [`${A}::G`], [`${A}::one`], [A, "/p/sub"]),
    results: fc.array(anyResult, { maxLength: 12 }),
    code: fc.constantFrom(0, 0, 0, 1, 2, 5, 137, 255, -1),
    counted: fc.constantFrom(0, 0, 0, 1, 20),
  });
  let green = 0;
  const property = fc.asyncProperty(fc.array(anyRun, { minLength: 1, maxLength: 2 }), async (runs) => {
    const suite = new ScriptedSuite(scratch);
    const allPass = [["one"], ["G", "two"], ["G", "three"]].map((names) => result(A, names, "passed"));
    await suite.run(["/p"], saying(0, ...allPass, result(B, ["four"], "passed")));
    for (const { targets, results, code, counted } of runs) {
      await suite.run(targets, saying(code, ...results, { event: "finished", counts: { failed: counted } }));
      const failed = code !== 0 || counted > 0 || results.some(({ status }) => status === "failed");
      if (failed) expect(suite.result("/p")?.status).toBe("failed");
      if (suite.result("/p")?.status === "passed") green++;
      expect(suite.tree.root.state.running).toBe(false);
    }
  });
  await fc.assert(property, { seed: 12, numRuns: 400 });
  expect(green).toBeGreaterThan(10);
});

test("a second result is another test's, and only a retry replaces one", async ({ scratch }) => {
  const suite = new ScriptedSuite(scratch);
  await suite.run(
    [A],
    saying(
      1,
      result(A, ["one"], "failed", failing("first")),
      result(A, ["one"], "passed"),
      result(A, ["one"], "failed", failing("third")),
      result(A, ["G", "two"], "failed"),
      result(A, ["G", "two"], "passed", { retry: true }),
      result(A, ["G", "three"], "failed", failing("kept")),
      result(A, ["G", "three"], "failed", failing("retried")),
      result(A, ["G", "three"], "passed", { retry: true }),
    ),
  );
  expect(suite.result(`${A}::one`)).toMatchObject({
    status: "failed",
    errors: [{ message: "first" }, { message: "third" }],
  });
  expect(suite.result(`${A}::G::two`)).toMatchObject({ status: "passed", flaky: true });
  expect(suite.result(`${A}::G::three`)).toMatchObject({ status: "failed", errors: [{ message: "kept" }] });
});

test("a result that matches no position goes under the nearest that is known", async ({ scratch }) => {
  const suite = new ScriptedSuite(scratch);
  await suite.run([A], saying(0, result(A, ["G", "new"], "passed"), result("/lib/x.t", ["far"], "skipped")));
  await suite.run(["/p/sub"], saying(1, result("/lib/y.t", ["away"], "failed")));
  expect(suite.draw()).toBe(
    "✗p ✓a.t ·one ✓G ·two ·three ✓new -x.t -far ✗sub ✗(other tests) ✗y.t ✗away ·b.t ·four",
  );
});

test("the runner's verdict on a parent stands until a later run speaks of a child", async ({ scratch }) => {
  const suite = new ScriptedSuite(scratch);
  await suite.run([`${A}::G`], saying(0, result(A, ["G", "two"], "passed"), result(A, ["G"], "skipped")));
  expect(suite.result(`${A}::G`)?.status).toBe("skipped");
  await suite.run([`${A}::G::two`], saying(0, result(A, ["G", "two"], "passed")));
  expect(suite.result(`${A}::G`)?.status).toBe("passed");
});

test.for([
  [1, {}, "failed", "toy exited with code 1, though no test failed:\nleak found"],
  [0, { failed: 2 }, "failed", "toy counted 2 failed, but named 0:\nleak found"],
  [0, { passed: 3 }, "passed", "toy counted 3 tests, but named 1. :Neotest output-panel has its report."],
] as const)("exit code %i with the counts %o", async ([code, counts, status, message], { scratch }) => {
  const suite = new ScriptedSuite(scratch);
  await suite.run([B], (process) => {
    process.output(Buffer.from("leak found\n"));
    return saying(code, result(B, ["four"], "passed"), { event: "finished", counts })(process);
  });
  expect([suite.result(B)?.status, suite.result(`${B}::four`)?.status]).toEqual([status, "passed"]);
  expect(suite.messages).toEqual([message]);
});

test("a missed coverage threshold fails the whole suite, and is a notice for a part", async ({ scratch }) => {
  const suite = new ScriptedSuite(scratch);
  const script = saying(1, result(B, ["four"], "passed"), {
    event: "missed_threshold",
    message: "50% < 90%",
  });
  await suite.run([B], script);
  expect(suite.result(B)?.status).toBe("passed");
  await suite.run(["/p"], script);
  expect(suite.result("/p")).toMatchObject({ status: "failed", errors: [{ message: "50% < 90%" }] });
  expect(suite.messages).toEqual(["Only part of the suite ran. 50% < 90%", "50% < 90%"]);
});

test("a file whose tests ran is not said to be unrunnable", async ({ scratch }) => {
  const suite = new ScriptedSuite(scratch);
  const fault = result(B, [], "failed", { errored: true, ...failing("afterAll threw") });
  await suite.run([B], saying(1, result(B, ["four"], "passed"), fault));
  await suite.run([B], saying(1, fault));
  expect(suite.messages.map((message) => message.split(":")[0])).toEqual([
    "b.t ran, and failed outside its tests",
    "b.t could not be run",
  ]);
});

test("among unlisted tests the cursor gets their group, never the test above", ({ scratch }) => {
  const { tree } = new ScriptedSuite(scratch, [{ range: [3, 0, 6, 0] }, { range: [13, 0, 18, 0] }]);
  const file = tree.get(A) as TreeNode;
  const groups = [2, 4, 13, 16, 25].map((row) => unlistedAt(file, row) && groupAround(file, row).name);
  expect(groups).toEqual([undefined, "a.t", undefined, "G", undefined]);
});

test("a run by line leaves the rest of the group alone; one of the whole group says so", async ({
  scratch,
}) => {
  const suite = new ScriptedSuite(scratch, [{ range: [3, 0, 6, 0], data: { name: "made" } }]);
  await suite.run([`${A}::one`], saying(1, result(A, ["one"], "failed")));
  const script: Script = (process) =>
    saying(0, result(A, [String(process.cursor?.data?.name)], "passed"))(process);
  await suite.run([A], script, { narrowed: true }, { cursor_row: 4 });
  expect([suite.draw(), suite.messages]).toEqual(["✗p ✗a.t ✗one ·G ·two ·three ✓made ·sub ·b.t ·four", []]);
  await suite.run([A], script, {}, { cursor_row: 4 });
  expect(suite.result(`${A}::one`)).toBeUndefined();
  expect(suite.messages).toEqual(["No listed test is at the cursor, so all of a.t runs."]);
});

test("where the hook fails before any test, the standard report is used, and the user is told", async ({
  scratch,
}) => {
  const suite = new ScriptedSuite(scratch);
  let starts = 0;
  const script: Script = (process) =>
    ++starts === 1 ? 1 : saying(0, result(B, ["four"], "passed"))(process);
  const fallback = async () => ({
    spec: { command: ["plain"], cwd: "/p" },
    reason: "The hook did not load.",
  });
  await suite.run([B], script, { fallback });
  await suite.run([B], script, { fallback });
  expect([suite.result(B)?.status, starts, suite.messages]).toEqual([
    "passed",
    3,
    ["The hook did not load."],
  ]);
});

test.for([
  ["Delete it? [y/N] ", [], 2500, /^toy waits at the prompt "Delete it\? \[y\/N\]".*attach.*stop/],
  ["\n", [{ event: "finished" }], 10_500, /^toy has reported its tests, but has not exited.*attach.*stop/],
  ["\n", [result(B, ["four"], "passed")], 20_500, /^toy has reported its tests, but has not exited/],
  ["b.t ..", [], 60_500, /^toy has been silent for a minute/],
] as const)(
  "a process that waits after %j and %j is named once",
  async ([output, events, ms, said], { scratch }) => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "Date"] });
    onTestFinished(() => void vi.useRealTimers());
    const suite = new ScriptedSuite(scratch);
    const heard: string[][] = [];
    await suite.run([B], async (process) => {
      await new Promise(setImmediate);
      process.output(Buffer.from(output));
      saying(0, ...events)(process);
      for (const wait of [ms - 1000, 1000, 200_000]) {
        vi.advanceTimersByTime(wait);
        heard.push([...suite.messages]);
      }
      return 0;
    });
    expect(heard).toEqual([[], [expect.stringMatching(said)], [expect.stringMatching(said)]]);
  },
);

test("a prompt is named even after a slow build was", async ({ scratch }) => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "Date"] });
  onTestFinished(() => void vi.useRealTimers());
  const suite = new ScriptedSuite(scratch);
  await suite.run([B], async (process) => {
    await new Promise(setImmediate);
    for (const output of ["Compiling\n", "Linking\n", "Delete it? "]) {
      process.output(Buffer.from(output));
      vi.advanceTimersByTime(100_000);
    }
    saying(0, result(B, ["four"], "passed"))(process);
    return 0;
  });
  expect(suite.messages).toEqual([expect.stringContaining("silent"), expect.stringContaining("Delete it?")]);
});
