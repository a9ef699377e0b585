import path from "node:path";
import { importedFiles } from "../../src/adapters/families/javascript/imports.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, type Project, test } from "../support/index.ts";

async function importsOf(project: Project, file: string): Promise<string[]> {
  const found = await importedFiles(new ProjectFiles(), project.path(file));
  return found.map((module) => path.relative(project.root, module)).sort();
}

const empty = (names: string[]) => Object.fromEntries(names.map((name) => [name, ""]));

test("relative imports of every form are resolved", async ({ project }) => {
  const imported = [
    "bare.ts",
    "data.json",
    "dir/index.tsx",
    "effect.js",
    "lazy.mts",
    "mocked.ts",
    "needed.cjs",
    "page.html",
    "source.ts",
    "types.ts",
  ];
  project.write({
    ...empty([...imported, "commented.ts", "bare/other.ts"]),
    "a.test.ts": `
      import { it } from "vitest";
      import bare from "./bare";
      import { a,
        b } from './source.js';
      import type { T } from "./types";
      import "./effect.js";
      import page from "./page.html?raw";
      export * from "./dir";
      const url = "http://localhost/*", needed = require("./needed.cjs"), data = require("./data");
      // import "./commented";
      /* require("./commented") */
      vi.mock("./mocked");
      await import(\`./lazy.mjs\`);
      import "./missing";
    `,
  });
  expect(await importsOf(project, "a.test.ts")).toEqual(imported);
});

test.for([
  ["package.json", '{ "workspaces": ["app", "packages/**"] }'],
  ["package.json", '{ "workspaces": { "packages": ["app", "packages/*", "packages/deep/*"] } }'],
  [
    "pnpm-workspace.yaml",
    "packages:\r\n  # all\r\n  - app\r\n  - 'packages/**'\r\ncatalog:\r\n  - unlisted\r\n",
  ],
])(
  "tsconfig paths, subpath imports and the packages of a workspace in %s are resolved",
  async ([name, text], { project }) => {
    const imported = [
      "app/src/internal/db.ts",
      "app/src/ui/button.tsx",
      "lib/base.ts",
      "packages/built/src/index.ts",
      "packages/deep/core/src/parts/x.ts",
    ];
    project.write({
      ...empty([...imported, "unlisted/index.ts"]),
      [name as string]: text as string,
      "tsconfig.base.json":
        '{ // shared\n"compilerOptions": { "baseUrl": ".", "paths": { "@/*": ["none/*", "app/src/*"], }, }, }',
      "app/tsconfig.json": '{ "extends": "../tsconfig.base" }',
      "app/package.json": '{ "imports": { "#internal/*": "./src/internal/*.js" } }',
      "unlisted/package.json": '{ "name": "other" }',
      "packages/built/package.json": '{ "name": "built", "main": "dist/index.js" }',
      "packages/deep/core/package.json":
        '{ "name": "@me/core", "exports": { "./*": { "import": "./src/parts/*.ts" } } }',
      "app/a.test.ts": ["@/ui/button", "lib/base", "#internal/db", "built", "@me/core/x", "other", "react"]
        .map((module) => `import "${module}";`)
        .join("\n"),
    });
    expect(await importsOf(project, "app/a.test.ts")).toEqual(imported);
  },
);

test("a tsconfig may extend a package, or a file that is not there yet", async ({ project }) => {
  const paths = (target: string) => ({ compilerOptions: { paths: { "@/*": [target] } } });
  project.write({
    "a/node_modules/base/tsconfig.json": JSON.stringify(paths("${configDir}/src/*")),
    "a/tsconfig.json": '\uFEFF{ "extends": "base/tsconfig.json", /* note */ }',
    "b/tsconfig.json": JSON.stringify({ extends: "./.generated/tsconfig.json", ...paths("./src/*") }),
  });
  for (const dir of ["a", "b"]) {
    project.write({ [`${dir}/src/sum.ts`]: "", [`${dir}/sum.test.ts`]: 'import "@/sum";' });
    expect(await importedFiles(new ProjectFiles(), project.path(`${dir}/sum.test.ts`))).toEqual([
      project.path(`${dir}/src/sum.ts`),
    ]);
  }
});
