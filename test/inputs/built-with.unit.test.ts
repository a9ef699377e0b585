import path from "node:path";
import type { AdapterContext, AdapterDefinition } from "../../src/adapters/contract.ts";
import { javascriptAdapters } from "../../src/adapters/families/javascript/adapter.ts";
import { cargo } from "../../src/adapters/runners/cargo/index.ts";
import { go } from "../../src/adapters/runners/go/index.ts";
import { gradle } from "../../src/adapters/runners/gradle/index.ts";
import { maven } from "../../src/adapters/runners/maven/index.ts";
import { node } from "../../src/adapters/runners/node/index.ts";
import { phpunit } from "../../src/adapters/runners/phpunit/index.ts";
import { rspec } from "../../src/adapters/runners/rspec/index.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, test } from "../support/index.ts";

const javascript = javascriptAdapters([node])[0] as AdapterDefinition;

/** Each root is `app`, and is built with `one` and `two` beside it. */
const PROJECTS: [string, AdapterDefinition, Record<string, string>, string[]?][] = [
  [
    "npm's linked packages",
    javascript,
    {
      "app/package.json": '{ "devDependencies": { "one": "file:../one", "unused": "^1" } }',
      "one/package.json": '{ "dependencies": { "two": "link:../two" } }',
      "two/package.json": "{}",
    },
  ],
  ["a pnpm workspace", javascript, { "pnpm-workspace.yaml": "packages:\n  - '*'" }, [""]],
  [
    "Go's replace lines",
    go,
    { "app/go.mod": "module app\nreplace (\n a => ../one\n b v1.0.0 => ../two\n c => d v1.0.0\n)\n" },
  ],
  [
    "a Go workspace",
    go,
    {
      "go.work": "use ./app\nuse ./one\n",
      "app/go.mod": "module app",
      "one/go.mod": "module one\nreplace b => ../two",
    },
    ["", "one", "two"],
  ],
  [
    "Cargo's path dependencies",
    cargo,
    {
      "app/Cargo.toml": '[workspace]\nmembers = ["crates/*"]',
      "app/crates/a/Cargo.toml": "[target.'cfg(unix)'.build-dependencies]\none = { path = '../../../one' }",
      "one/Cargo.toml": "[dependencies]\ntwo = { path = '../two' }",
      "two/Cargo.toml": "",
    },
  ],
  [
    "Maven's modules and parents",
    maven,
    {
      "app/pom.xml": `<project><modules><module>../one</module></modules>
        <parent><artifactId>two</artifactId><relativePath>../two/pom.xml</relativePath></parent></project>`,
      "one/pom.xml": "<project/>",
      "two/pom.xml": "<project><artifactId>two</artifactId></project>",
    },
  ],
  [
    "Gradle's included builds",
    gradle,
    {
      "app/settings.gradle.kts": 'includeBuild("$rootDir/../one")',
      "one/settings.gradle": "includeFlat 'two'",
    },
  ],
  [
    "Bundler's paths",
    rspec,
    {
      "app/Gemfile": 'gem "one", path: "../one"\n# gem "old", path: "../unused"\ngem "two", path: computed',
      "app/Gemfile.lock": "PATH\n  remote: ../two\n  specs:\n",
    },
  ],
  [
    "Composer's paths",
    phpunit,
    {
      "app/composer.json": JSON.stringify({
        repositories: [{ type: "path", url: "../o*" }, { "packagist.org": false }],
        autoload: { "psr-4": { "App\\": "src" }, files: ["../two/file.txt"] },
      }),
    },
  ],
];

for (const [name, adapter, files, expected = ["one", "two"]] of PROJECTS) {
  test(`a root is built with ${name}`, async ({ project }) => {
    project.write({ "one/file.txt": "", "two/file.txt": "", "unused/file.txt": "", ...files });
    const context = { files: new ProjectFiles() } as AdapterContext;
    const folders = await adapter.create(context).builtWith?.(project.path("app"));
    expect(folders?.map((dir) => path.relative(project.root, dir)).sort()).toEqual(expected);
  });
}
