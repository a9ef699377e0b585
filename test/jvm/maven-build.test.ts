import { dedent, expect, needs, test } from "../support/index.ts";
import { BOUND, dependency, explain, JVM_ENV, modulePom, plugin, pom, treeOf } from "./builds.ts";

const at = (name: string, module = "app") => `${module}/src/test/java/p/${name}.java`;
const source = (name: string, ...methods: string[]) =>
  `package p;\nimport org.junit.jupiter.api.*;\nclass ${name} {\n${methods.join("\n")}\n}\n`;
const runsIn = (name: string, stage: string) =>
  `@Test void ${name}() { Assertions.assertEquals("${stage}", System.getProperty("stage")); }`;
const execution = (id: string, ...patterns: string[]) => `<configuration>
  <includes>${patterns.map((pattern) => `<include>${pattern}</include>`).join("")}</includes>
  <systemPropertyVariables><stage>${id}</stage></systemPropertyVariables>
</configuration>`;
const ON_CORE = `<dependencies>${dependency("example", "core", "1")}</dependencies>`;

test("a class runs in the executions that the build gives it to", async ({ editor, project, skip }) => {
  needs(skip, "mvn");
  const second = `<executions><execution>
    <id>second</id><goals><goal>test</goal></goals>${execution("second", "**/*Second.java", "**/TwiceTest.java")}
  </execution></executions>`;
  project.write({
    "app/pom.xml": pom({
      failsafe: BOUND + execution("it", "**/*Flow.java"),
      more: `<profiles><profile>
        <activation><jdk>[9,)</jdk></activation>
        <build><plugins>${plugin("surefire", "3.5.4", second)}</plugins></build>
      </profile></profiles>`,
    }),
    [at("ShopFlow")]: source("ShopFlow", runsIn("staged", "it")),
    [at("OnlySecond")]: source("OnlySecond", runsIn("chosen", "second"), runsIn("beside", "second")),
    [at("TwiceTest")]: source("TwiceTest", runsIn("failsFirst", "second")),
    "app/src/test/java/it/p/Unclaimed.java": source("Unclaimed", "@Test void namesake() {}").replace(
      "p;",
      "it.p;",
    ),
    [at("Unclaimed")]: source("Unclaimed", "@Test void leftOut() {}"),
    "app/src/test/java/q/OutsideTest.java": source("OutsideTest", "@Test void outside() {}").replace(
      "p;",
      "q;",
    ),
  });
  await editor.start({ env: JVM_ENV });
  await editor.open(at("OnlySecond"), { line: 4 });
  await editor.run();
  expect(await treeOf(editor)).toContain("✓ chosen\n    · beside");
  expect((await explain(editor, at("ShopFlow"))).command).toMatch(/-Dit.test=p.ShopFlow verify$/);

  await editor.discover();
  await editor.run(project.path("app/src/test/java/p"));
  const tests = (await editor.rows()).filter(({ type }) => type === "test");
  expect(Object.fromEntries(tests.map(({ name, result }) => [name, result?.status]))).toEqual({
    chosen: "passed",
    beside: "passed",
    staged: "passed",
    failsFirst: "failed",
  });
  await editor.run(project.path(at("Unclaimed")));
  expect((await editor.position("leftOut"))?.result?.status).toBe("passed");
  expect((await editor.position("namesake"))?.result).toBeUndefined();
  expect(await editor.messages()).toBe("");
});

test("a profile's module, a strict parent, a sibling's jar and a coverage rule", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "mvn");
  const jacoco = `<build><plugins><plugin>
    <groupId>org.jacoco</groupId><artifactId>jacoco-maven-plugin</artifactId><version>0.8.13</version>
    <executions><execution><phase>test</phase><goals><goal>check</goal></goals><configuration>
      <rules><rule><limits><limit><minimum>1</minimum></limit></limits></rule></rules>
    </configuration></execution><execution><id>agent</id><goals><goal>prepare-agent</goal></goals></execution></executions>
  </plugin></plugins></build>`;
  const named =
    "<configuration><archive><manifestEntries><Automatic-Module-Name>the.core</Automatic-Module-Name></manifestEntries></archive></configuration>";
  project.write({
    "pom.xml": pom({
      more: `<packaging>pom</packaging><modules><module>core</module><module>app</module></modules>
        <profiles><profile><id>more</id><modules><module>extra</module></modules></profile></profiles>`,
    })
      .replace(/<argLine>.*<\/argLine>/, "<failIfNoSpecifiedTests>${strict}</failIfNoSpecifiedTests>")
      .replace("<jdk>", "<strict>false</strict>$&"),
    "core/pom.xml": modulePom("core", `<build><plugins>${plugin("jar", "3.4.2", named)}</plugins></build>`),
    "core/src/main/java/c/Core.java": "package c; public class Core {}",
    [at("CoreTest", "core")]: source("CoreTest", "@Test void core() {}"),
    "app/pom.xml": modulePom("app", ON_CORE),
    "app/src/main/java/module-info.java": "module app { requires the.core; }",
    "app/src/main/java/p/App.java": "package p; class App {}",
    [at("AppTest")]: source("AppTest", "@Test void modular() {}"),
    "extra/pom.xml": modulePom("extra", ON_CORE + jacoco),
    "extra/src/main/java/p/Extra.java": "package p; class Extra {}",
    [at("ExtraTest", "extra")]: source("ExtraTest", "@Test void extra() { new c.Core(); }"),
  });
  await editor.start({ env: JVM_ENV });
  await editor.run(project.path(at("AppTest")));
  await editor.run(project.path(at("ExtraTest", "extra")), { extra_args: ["-Dstrict=true"] });
  await editor.discover();
  expect(await treeOf(editor)).toBe(
    dedent(`
      ✓ AppTest.java
        ✓ AppTest
          ✓ modular
      · CoreTest.java
        · CoreTest
          · core
      ✓ ExtraTest.java
        ✓ ExtraTest
          ✓ extra`),
  );
  expect(await editor.messages()).toMatch(
    /^[^\n]*Only part of the suite ran. Rule violated for bundle extra[^\n]*$/,
  );
});

test("suites, rules in fields and features run from their classes", async ({ editor, project, skip }) => {
  needs(skip, "mvn");
  const libraries = [
    dependency("org.junit.vintage", "junit-vintage-engine", "5.14.2"),
    dependency("org.junit.platform", "junit-platform-suite", "1.14.2"),
    dependency("com.tngtech.archunit", "archunit-junit5", "1.4.1"),
    dependency("io.cucumber", "cucumber-junit-platform-engine", "7.20.1"),
    dependency("io.cucumber", "cucumber-java", "7.20.1"),
  ];
  project.write({
    "app/pom.xml": pom({ libraries: libraries.join("") }),
    "app/src/test/resources/p/sums.feature":
      "Feature: Adding up\n  Scenario: Two numbers\n    Given no such step\n",
    [at("CukesTest")]: `
      package p;
      import org.junit.platform.suite.api.*;
      @Suite @IncludeEngines("cucumber") @SelectClasspathResource("p/sums.feature") public class CukesTest {}
    `,
    [at("MadeTest")]: `
      package p;
      import junit.framework.*;
      public class MadeTest {
        public static Test suite() { return new TestSuite(q.Tester.class); }
      }
    `,
    "app/src/test/java/q/Tester.java":
      "package q; public class Tester extends junit.framework.TestCase { public void testIt() {} }",
    [at("RulesTest")]: `
      package p;
      import com.tngtech.archunit.junit.*;
      import com.tngtech.archunit.lang.*;
      @AnalyzeClasses(packages = "q") class RulesTest {
        @ArchTest static final ArchRule hidden = com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes().should().notBePublic();
      }
    `,
  });
  await editor.start({ env: JVM_ENV });
  await editor.discover();
  await editor.run(project.path("app/src/test/java/p"));
  expect(await treeOf(editor)).toBe(
    dedent(`
      ✗ CukesTest.java
        ✗ CukesTest
          ✗ Two numbers
      ✓ MadeTest.java
        ✓ MadeTest
          ✓ testIt
      ✗ RulesTest.java
        ✗ RulesTest
          ✗ hidden
      · Tester.java
        · Tester
          · testIt`),
  );
  expect(await editor.messages()).toBe("");
});
