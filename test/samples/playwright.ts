import path from "node:path";
import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";
import { TOOLS } from "../support/tools.ts";

const MODULES = path.join(TOOLS, "playwright", "node_modules");

export default {
  needs: ["node", MODULES],
  write(project) {
    project.write({
      "package.json": '{ "devDependencies": { "@playwright/test": "*" } }',
      "a.test.js": `
        const { expect, test } = require("@playwright/test");

        test("passes", () => {});

        test("fails", () => {
          console.log("from the test");
          expect(1 + 1).toBe(3);
        });

        test.skip("skips", () => {});
      `,
    });
    project.link("node_modules", MODULES);
  },
  file: "a.test.js",
  tree: dedent(`
    ✗ a.test.js
      ✓ passes
      ✗ fails
      - skips`),
  failing: { name: "fails", line: 7 },
} satisfies Sample;
