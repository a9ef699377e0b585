import path from "node:path";
import type { AdapterContext } from "../../src/adapters/contract.ts";
import { gradle } from "../../src/adapters/runners/gradle/index.ts";
import { maven } from "../../src/adapters/runners/maven/index.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, test } from "../support/index.ts";
import { dependency, modulePom, pom } from "./builds.ts";

const FILE = "app/src/test/java/p/SumTest.java";

test.for([
  { definition: gradle, config: ["app/build.gradle", "settings.gradle"] },
  { definition: maven, config: ["app/pom.xml", "pom.xml"] },
])("$definition.name relates a test to what it uses", async ({ definition, config }, { project }) => {
  project.write({
    "settings.gradle": "",
    "app/build.gradle": "dependencies { implementation project(':core') }",
    "pom.xml": pom({ more: "<modules><module>core</module><module>app</module></modules>" }),
    "core/pom.xml": modulePom("core"),
    "app/pom.xml": modulePom("app", `<dependencies>${dependency("example", "core", "1")}</dependencies>`),
    [FILE]: "package p;\nimport static q.Numbers.ONE;\nimport r.*;\nclass SumTest { Sum sum; Store store; }",
    "app/src/main/java/p/Sum.java": "",
    "app/src/main/java/p/Unused.java": "",
    "core/src/main/java/q/Numbers.java": "",
    "core/src/main/java/q/Sum.java": "",
    "core/src/main/java/r/Store.java": "",
    "core/src/main/java/r/Unused.java": "",
  });
  const adapter = definition.create({ files: new ProjectFiles() } as AdapterContext);
  const related = (await adapter.related?.(project.path(FILE), project.root)) ?? [];
  expect(Object.fromEntries(related.map((one) => [path.relative(project.root, one.path), one.how]))).toEqual({
    ...Object.fromEntries(config.map((name) => [name, "runner config"])),
    "app/src/main/java/p/Sum.java": "same package",
    "core/src/main/java/q/Numbers.java": "import",
    "core/src/main/java/r/Store.java": "import",
  });
});
