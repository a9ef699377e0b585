import { readdirSync } from "node:fs";
import path from "node:path";
import { jest, OLDEST, Runner, vitest } from "../javascript/runners.ts";
import { mappingsOf, sandbox } from "../remote/remote-hosts.ts";
import { expect, needs, PATH, type Project, TOOLS } from "../support/index.ts";
import { test } from "./support.ts";

const [vitest1, vitest4, vitest5] = [1, 4, 5].map(
  (major) =>
    new Runner("vitest", path.join(TOOLS, `vitest${major}-coverage/node_modules`), `vitest ${major}`),
) as [Runner, Runner, Runner];
const jest27 = OLDEST[1] as Runner;
const NODE_24 = `${TOOLS}/node24/bin`;

/** The type takes lines that the compiled code lacks. */
const shop = (typed: boolean) => `
  ${typed ? "type Cents =" : "//"}
  ${typed ? "  number;" : "//"}
  function price(cents) {
    if (cents > 100) {
      return cents - 10;
    }
    return cents;
  }
  function open() {
    return "open";
  }
  function close() {
    return "closed";
  }
  async function later() {
    await new Promise((resolve) => setTimeout(resolve));
    return "later";
  }
  function never() {
    return "never";
  }
  function half(flag) {
    if (flag) {
      return "unreached";
    }
  }
  ${typed ? "export" : "module.exports ="} { price, open, close, later, never, half };
`;

function writeShop(project: Project, { name }: Runner): string {
  const typed = name === "vitest";
  const source = typed ? "src/shop.ts" : "src/shop.js";
  const load = typed ? 'import * as shop from "./src/shop";' : 'const shop = require("./src/shop");';
  project.write({
    [source]: shop(typed),
    "src/unused.js": "globalThis.unused = 1;\n",
    "src/excluded.js": "globalThis.excluded = 1;\n",
    "src/lazy.js": "globalThis.lazy = 1;\n",
    "coverage/kept.txt": "",
    "a.test.js": `
      ${load}
      describe("d", () => {
        beforeAll(() => void shop.open());
        afterAll(() => void shop.close());
        it("dear", () => void [shop.price(200), shop.price(300)]);
        it("cheap", () => expect(shop.price(1)).toBe(2));
      });
      it("half", () => shop.half(false));
      it("lazy", async () => void ${typed ? "(await import" : "(require"}("./src/lazy.js")));
    `,
    "b.test.js": `
      ${load}
      it.concurrent("slow", async () => void (await shop.later()));
      it.concurrent("quick", async () => {});
    `,
  });
  return source;
}

function settings({ name }: Runner, provider: string, more: object = {}): object {
  if (name === "vitest")
    return {
      coverage: {
        provider,
        include: ["src/**"],
        exclude: ["**/excluded.js"],
        thresholds: { lines: 100 },
        ...more,
      },
    };
  return {
    coverageProvider: provider,
    collectCoverageFrom: ["src/**", "!**/excluded.js"],
    coverageThreshold: { global: { lines: 100 } },
    ...more,
  };
}

const listing = (project: Project): string[] =>
  [".", "coverage"].flatMap((dir) => readdirSync(project.path(dir))).filter((name) => name !== ".cache");

test.for<[Runner, string]>([
  [vitest4, "v8"],
  [vitest4, "istanbul"],
  [vitest5, "v8"],
  [vitest5, "istanbul"],
  [vitest1, "v8"],
  [vitest1, "istanbul"],
  [jest, "babel"],
  [jest, "v8"],
  [jest27, "babel"],
  [jest27, "v8"],
])(
  "%s with %s gives lines, and who ran them",
  async ([runner, provider], { editor, project, covering, skip }) => {
    runner.install(project, skip, settings(runner, provider));
    if (runner === vitest5) needs(skip, `${NODE_24}/node`);
    const source = writeShop(project, runner);
    const before = listing(project);
    const env = runner === vitest5 ? { PATH: `${NODE_24}:${PATH}` } : undefined;
    await editor.run(project.root, { coverage: true, env });

    expect(await editor.messages()).toBe("");
    expect((await editor.tree()).match(/✗ \w+$/gm)).toEqual(["✗ d", "✗ cheap"]);
    expect(listing(project)).toEqual(before);
    const { ran, missed } = await covering.lines(source);
    expect(ran).toEqual(expect.arrayContaining([4, 5, 7, 10, 13, 16, 17, 23]));
    expect(missed).toEqual(expect.arrayContaining([20, 24]));
    expect(await covering.lines("src/unused.js")).toEqual({ ran: [], missed: [1] });
    expect(await covering.file("src/excluded.js")).toBeFalsy();
    const line = async (number: number) =>
      (await covering.file(source))?.lines.find((one) => one.line === number - 1);
    expect([(await line(4))?.hits, (await line(5))?.hits, (await line(17))?.hits]).toEqual([3, 2, 1]);

    expect(await covering.tests(source, 5)).toEqual(["a.test.js::d::dear"]);
    expect(await covering.tests(source, 7)).toEqual(["a.test.js::d::cheap"]);
    expect(await covering.tests(source, 23)).toEqual(["a.test.js::half"]);
    for (const hook of [10, 13]) expect(await covering.tests(source, hook)).toEqual([]);
    expect(await covering.tests("src/lazy.js", 1)).toContain("a.test.js");
    if (runner !== jest27) expect(await covering.tests(source, 17)).toContain("b.test.js::slow");
    if (provider !== "v8" || runner === vitest4 || runner === vitest5) {
      expect(await line(4)).toMatchObject({ branches: 2, branches_taken: 2 });
      expect(await line(23)).toMatchObject({ branches: 2, branches_taken: 1 });
    }
  },
);

for (const [runner, provider] of [
  [vitest4, "v8"],
  [jest, "babel"],
] as const) {
  test(`${runner} measures in a sandbox, and checks only the thresholds of a plain run`, async ({
    editor,
    project,
    covering,
    skip,
  }) => {
    needs(skip, "bwrap");
    runner.install(project, skip, settings(runner, provider));
    const source = writeShop(project, runner);
    project.remove("a.test.js");
    const remote = { exec: sandbox(project), path_mappings: mappingsOf(project) };
    await editor.run(project.root, { coverage: true, remote });
    expect(await editor.messages()).toBe("");
    expect(JSON.stringify(await editor.rows())).not.toContain("failed");
    expect(await covering.tests(source, 17)).toContain("b.test.js::slow");

    const before = listing(project);
    await editor.run(project.root, { coverage: true, extra_args: ["--coverage"] });
    expect(await editor.messages()).toMatch(/^neotest: Only part of the suite ran\. .* threshold/);
    expect(listing(project)).toEqual(before);
  });
}

test("what Vitest shares between tests or files is not one test's", async ({
  editor,
  project,
  covering,
  skip,
}) => {
  vitest4.install(project, skip, { isolate: false, pool: "threads", maxWorkers: 1 });
  const source = writeShop(project, vitest4);
  project.write({
    "fixtures.js": `
      import { never } from "./src/shop";
      export const it = test.extend({ kept: [({}, use) => use(never()), { scope: "file" }] });
    `,
    "b.test.js": `
      import { it } from "./fixtures.js";
      it("first", ({ kept }) => {});
      it("second", ({ kept }) => {});
    `,
  });
  await editor.run(project.root, { coverage: true });
  expect(await covering.tests(source, 5)).toEqual(["a.test.js::d::dear"]);
  for (const line of [10, 20]) {
    const found = await editor.host("coverage_tests", { path: project.path(source), row: line - 1 });
    expect(found, `line ${line}`).toMatchObject({ outside: true });
  }
});

test("without its provider Vitest runs the tests, and says what to install", async ({
  editor,
  project,
  skip,
}) => {
  vitest.install(project, skip, { coverage: { enabled: true, provider: "istanbul" } });
  project.write({ "a.test.js": 'it("t", () => {});' });
  await editor.run(project.root, { coverage: true });
  expect(await editor.tree()).toContain("✓ t");
  expect(await editor.messages()).toMatch(/Install @vitest\/coverage-istanbul@4\.\d+\.\d+ /);
});
