import { expect, test } from "../support/index.ts";
import { jest, RUNNERS, TRACE, takeTrace } from "./runners.ts";

for (const runner of RUNNERS) {
  test(`${runner}: scripts give variables, flags, filters and more configs, also computed ones`, async ({
    editor,
    project,
    skip,
  }) => {
    runner.install(project, skip);
    const body = `${TRACE}\nit("t", () => ran(process.env.KIND));\nit("left out", () => ran("left out"));`;
    const pattern = '["**/*.e2e", "js"].join(".")';
    const scripts = {
      test: "cross-env KIND=caf\u00e9-$OUTER npm run -s base -- unit",
      base: `${runner.name} --watch -t '^ ?t$'`,
      "test:e2e": `KIND=e2e ${runner.name} -t '^ ?t$' --config e2e.config.mjs`,
    };
    project.write({
      // npm reads Latin-1 as UTF-8. Vite's bundler does not read it at all.
      "package.json": Buffer.from(JSON.stringify({ scripts }), runner === jest ? "latin1" : "utf8"),
      "e2e.config.mjs":
        runner === jest
          ? `export default { testMatch: [${pattern}] };`
          : `export default { test: { globals: true, include: [${pattern}] } };`,
      "unit/a.test.js": body,
      "other/b.test.js": body,
      "c.e2e.js": body,
    });
    await editor.start({ env: { OUTER: "outer" } });
    const unit = runner === jest ? "caf\ufffd-outer" : "café-outer";
    await editor.run(project.path("c.e2e.js"));
    expect(takeTrace(project)).toEqual(["e2e"]);
    await editor.run({ suite: true });
    expect(takeTrace(project)).toEqual([unit, "e2e"]);
    expect(await editor.messages()).toBe("");
    await editor.run(project.path("other/b.test.js"));
    expect(takeTrace(project)).toEqual([unit]);
    const tests = (await editor.rows()).filter(({ name }) => name === "t");
    expect(tests.map(({ result }) => result?.status)).toEqual(Array(3).fill("passed"));
  });
}
