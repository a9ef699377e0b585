import { expect, needs, test } from "../support/index.ts";
import { dependency, JVM_ENV, modulePom, plugin, pom } from "./builds.ts";

const SLOW = `<executions><execution>
  <phase>test</phase><goals><goal>integration-test</goal></goals>
  <configuration><includes><include>**/*Test.java</include></includes><groups>slow</groups></configuration>
</execution></executions>`;
const NAMED = `<configuration><archive><manifestEntries>
  <Automatic-Module-Name>the.core</Automatic-Module-Name>
</manifestEntries></archive></configuration>`;
const source = (text: string) => `package p;\nimport org.junit.jupiter.api.*;\n${text}\n`;

test("where the poms mislead, Maven is started again, and the user is told once", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "mvn");
  const build = (body: string) => `<build>${body}</build>`;
  project.write({
    "pom.xml": pom({
      more: "<packaging>pom</packaging><modules><module>core</module><module>app</module></modules>",
      surefire: "<excludedGroups>slow</excludedGroups>",
    }),
    "core/pom.xml": modulePom(
      "core",
      build(`<plugins>${plugin("jar", "3.4.2", NAMED)}${plugin("failsafe", "3.5.4", SLOW)}</plugins>`),
    ),
    "core/src/main/java/c/Core.java": "package c; public class Core {}",
    "core/src/test/java/p/Slow.java": source('@Tag("slow") abstract class Slow {}'),
    "core/src/test/java/p/CoreTest.java": source("class CoreTest extends Slow { @Test void tagged() {} }"),
    // Outside the usual folder, nothing shows that the module is modular.
    "app/pom.xml": modulePom(
      "app",
      `<dependencies>${dependency("example", "core", "1")}</dependencies>` +
        build("<sourceDirectory>code</sourceDirectory>"),
    ),
    "app/code/module-info.java": "module app { requires the.core; }",
    "app/code/p/App.java": "package p; class App {}",
    "app/src/test/java/p/AppTest.java": source(
      "class AppTest { @Test void modular() { Assertions.fail(); } }",
    ),
  });
  await editor.start({ env: JVM_ENV });
  // Only the goal that prints the effective pom reads this property, and it refuses the value.
  const args = { extra_args: ["-Dartifact=none"] };
  await editor.run(project.path("core/src/test/java/p/CoreTest.java"), args);
  await editor.run(project.path("app/src/test/java/p/AppTest.java"), args);
  expect((await editor.position("tagged"))?.result?.status).toBe("passed");
  expect((await editor.position("modular"))?.result).toMatchObject({
    status: "failed",
    errors: [{ line: 2 }],
  });
  expect((await editor.messages()).split("\n")).toEqual([
    expect.stringContaining("Maven did not give its effective pom"),
    expect.stringContaining("Maven was started again for the other executions"),
    expect.stringContaining("Maven was started again with the package phase"),
  ]);
});
