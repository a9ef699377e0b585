import { vitest } from "../javascript/runners.ts";
import { dedent, expect, test } from "../support/index.ts";

test("TypeScript: tables, retries, expected failures and skips get Vitest's last word", async ({
  editor,
  project,
  skip,
}) => {
  vitest.install(project, skip);
  project.write({
    "a.test.ts": `
      interface Row {
        n: number;
      }
      const rows: Row[] = [{ n: 1 }, { n: 2 }];
      test.for(rows)("row $n", ({ n }) => {
        expect(n).toBe(1);
      });
      let tries = 0;
      test("flaky", { retry: 2 }, () => expect(++tries).toBe(3));
      test.fails("known", () => expect(1).toBe(2));
      test("decides", (context) => context.skip());
      describe.skip("off", () => { test("inside", () => {}); });
      describe.todo("planned");
      describe("no set-up", () => {
        beforeAll(() => { throw new Error("no server"); });
        test("unreached", () => {});
      });
    `,
  });
  await editor.run(project.path("a.test.ts"));
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ a.test.ts
        ✗ row $n
          ✓ row 1
          ✗ row 2
        ✓ flaky
        ✓ known
        - decides
        - off
          - inside
        - planned
        ✗ no set-up
          - unreached`),
  );
  expect((await editor.position("row 2"))?.result?.errors).toMatchObject([
    { line: 5, expected: "1", actual: "2" },
  ]);
  expect((await editor.position("flaky"))?.result?.errors).toBeUndefined();
});

test("a pass in one project hides no failure in another", async ({ editor, project, skip }) => {
  const projects = ["bad", "good"].map((name) => ({ test: { name, globals: true, env: { KIND: name } } }));
  vitest.install(project, skip, { projects, fileParallelism: false });
  project.write({ "a.test.js": 'it("t", () => expect(process.env.KIND).toBe("good"));\nit("u", () => {});' });
  await editor.run(project.path("a.test.js::t"));
  expect(await editor.tree()).toBe("✗ a.test.js\n  ✗ t\n  · u");
});

test("an unhandled rejection fails its file", async ({ editor, project, skip }) => {
  vitest.install(project, skip);
  project.write({
    "a.test.js":
      'it("t", async () => {\n  Promise.reject(new Error("lost"));\n  await new Promise(setImmediate);\n});',
  });
  await editor.run(project.path("a.test.js"));
  expect(await editor.tree()).toBe("✗ a.test.js\n  ✓ t");
  expect((await editor.position("a.test.js"))?.result?.errors).toMatchObject([
    { message: "Unhandled Rejection: Error: lost", line: 1 },
  ]);
});

test("a file that a computed config leaves out gets no status, and a reason", async ({
  editor,
  project,
  skip,
}) => {
  vitest.install(project, skip);
  project.write({
    "vitest.config.mjs":
      'export default { test: { include: "b".split(",").map((name) => name + ".test.js") } };',
    "a.test.js": 'it("t", () => {});',
  });
  await editor.run(project.path("a.test.js"));
  expect(await editor.tree()).toBe("· a.test.js\n  · t");
  expect(await editor.messages()).toContain("its config does not take a.test.js for tests");
});

test("the hook loads where Vite serves only the allowed folders, as 6.4 does", async ({
  editor,
  project,
  skip,
}) => {
  vitest.install(project, skip);
  project.write({
    "vitest.config.mjs": `
      let allowed;
      const strict = {
        name: "strict",
        configResolved: (config) => void (allowed = config.server.fs.allow),
        load(id) {
          if (id.includes("reporters") && !allowed.some((dir) => id.startsWith(dir))) throw new Error("outside: " + id);
        },
      };
      export default { plugins: [strict], test: { globals: true } };
    `,
    "a.test.js": 'it("t", () => {});\nit("u", () => {});',
  });
  await editor.run(project.path("a.test.js::t"));
  expect(await editor.tree()).toBe("· a.test.js\n  ✓ t\n  · u");
});

test("where the hook cannot work, the JSON report stands in, and that is said once", async ({
  editor,
  project,
  skip,
}) => {
  vitest.install(project, skip);
  project.write({
    "vitest.config.mjs": `
      const future = { name: "future", configureVitest({ vitest }) {
        Object.setPrototypeOf(vitest.state.idMap, Object.create(null, Object.getOwnPropertyDescriptors(Map.prototype)));
      } };
      export default { plugins: [future], test: { globals: true } };
    `,
    "a.test.js": 'it("t", () => expect(1).toBe(2));\nit("u", () => {});',
  });
  await editor.run(project.path("a.test.js::t"));
  expect(await editor.tree()).toBe("✗ a.test.js\n  ✗ t\n  · u");
  await editor.run(project.path("a.test.js::u"));
  expect(await editor.tree()).toBe("✗ a.test.js\n  ✗ t\n  ✓ u");
  expect(await editor.messages()).toMatch(/^neotest: The hook does not work in Vitest \d[^\n]*idMap[^\n]*$/);
});

test("a custom pool is given no set-up file", async ({ editor, project, skip }) => {
  vitest.install(project, skip);
  project.write({
    "vitest.config.mjs": `
      import { ForksPoolWorker } from "vitest/node";
      const pool = { name: "own", createPoolWorker(options) {
        if (options.project.config.setupFiles.length > 0) throw new Error("cannot load it");
        return new ForksPoolWorker(options);
      } };
      export default { cacheDir: ".cache", test: { globals: true, pool } };
    `,
    "a.test.js": 'it("t", () => expect(1).toBe(2));\nit("u", () => {});',
  });
  await editor.run(project.path("a.test.js::u"));
  expect([await editor.tree(), await editor.messages()]).toEqual(["· a.test.js\n  · t\n  ✓ u", ""]);
});
