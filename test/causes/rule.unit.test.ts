import { Causes } from "../../src/run/results/causes.ts";
import { toResult } from "../../src/run/results/outcome.ts";
import { detachedFile } from "../../src/run/results/placement.ts";
import type { Frame } from "../../src/tree/types.ts";
import { expect, test } from "../support/index.ts";

test("the cause is the innermost frame in the project's own code", ({ project }) => {
  const foreign = ["app/node_modules/x/a.js", "app/dist/a.js", "app/env/lib/a.py", "elsewhere/a.js"];
  project.write({
    ...Object.fromEntries(foreign.map((file) => [file, ""])),
    "app/package.json": "{}",
    "app/env/pyvenv.cfg": "",
    "app/a.test.js": "check();\n",
    "shared/a.js": "if (ill)\n  throw up;\n",
  });
  project.link("app/node_modules/shared", project.path("shared"));
  const at = (file: string, line = 0): Frame => ({ path: project.path(file), line });
  const causes = new Causes([project.path("app"), project.path("shared")]);
  const errorOf = (frames: Frame[]) =>
    toResult(
      detachedFile(project.path("app/a.test.js")),
      { status: "failed", errors: [{ message: "up", frames }] },
      causes,
    ).errors?.[0];

  const deep = Array.from({ length: 100 }, (_, line) => at(foreign[line % foreign.length] ?? "", line));
  const own = [at("app/node_modules/shared/a.js", 1), at("app/a.test.js")];
  const error = errorOf([...deep, at("app/absent.js"), ...own]);
  expect(error).toMatchObject({ line: 0, cause: { ...at("shared/a.js", 1), source: "throw up;" } });
  expect(error?.frames).toHaveLength(50);
  expect(error?.frames?.filter(({ external }) => !external)).toEqual([at("shared/a.js", 1), own[1]]);

  // The error's own line needs no second mention.
  expect(errorOf([...deep, at("app/a.test.js")])).toMatchObject({ line: 0, cause: undefined });
});
