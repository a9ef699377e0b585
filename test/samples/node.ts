import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";

export default {
  needs: ["node"],
  write(project) {
    project.write({
      "package.json": '{ "scripts": { "test": "node --test" } }',
      "a.test.js": `
        const { test } = require("node:test");

        test("passes", () => {});

        test("fails", () => {
          console.log("from the test");
          require("node:assert").equal(1 + 1, 3);
        });

        test.skip("skips", () => {});
      `,
    });
  },
  file: "a.test.js",
  tree: dedent(`
    ✗ a.test.js
      ✓ passes
      ✗ fails
      - skips`),
  failing: { name: "fails", line: 7 },
} satisfies Sample;
