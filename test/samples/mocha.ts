import path from "node:path";
import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";
import { TOOLS } from "../support/tools.ts";

const MODULES = path.join(TOOLS, "mocha12", "node_modules");

export default {
  needs: ["node", MODULES],
  write(project) {
    project.write({
      "package.json": '{ "scripts": { "test": "mocha *.test.js" } }',
      "a.test.js": `
        const assert = require("node:assert");

        it("passes", () => {});

        it("fails", () => {
          console.log("from the test");
          assert.equal(1 + 1, 3);
        });

        it.skip("skips", () => {});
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
