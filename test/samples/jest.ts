import path from "node:path";
import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";
import { ROOT } from "../support/tools.ts";

export default {
  needs: ["node", path.join(ROOT, "node_modules/.bin/jest")],
  write(project) {
    project.write({
      "package.json": '{ "private": true, "devDependencies": { "jest": "*" } }',
      "a.test.js": `
        const { expect, test } = require("@jest/globals");

        test("passes", () => {});

        test("fails", () => {
          console.log("from the test");
          expect(1 + 1).toBe(3);
        });

        test.skip("skips", () => {});
      `,
    });
    project.link("node_modules", path.join(ROOT, "node_modules"));
  },
  file: "a.test.js",
  tree: dedent(`
    ✗ a.test.js
      ✓ passes
      ✗ fails
      - skips`),
  failing: { name: "fails", line: 7 },
} satisfies Sample;
