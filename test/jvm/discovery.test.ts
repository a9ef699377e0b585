import { dedent, expect, test } from "../support/index.ts";
import { explain, modulePom, pom, treeOf } from "./builds.ts";

const JAVA = dedent(`
  package p;
  /** café */
  class ShapesTest {
    @Test
    @DisplayName("a \\"quoted\\" " + "caf\\u00e9")
    public void shown() { new Object() { @Test void local() {} }; }
    @BeforeEach void setUp() {}
    @org.junit.jupiter.api.RepeatedTest(2) void qualified() {}
    static class Helper { void help() {} }
    abstract static class Contract { @Test void holds() {} }
    @Nested class Circle extends Contract {}
  }
  class Legacy extends junit.framework.TestCase { public void testOld() {} }`);

const KOTLIN = dedent(`
  package p.\`in\`
  import kotlin.test.*
  // café }
  @DisplayName("Shown")
  @Tag("slow") internal class KotlinTest {
    val text = "\${listOf("}").map { it }} class {"
    @Test
    fun \`adds two numbers\`() = runTest { when (x) { is A if y -> '}' } }
    @Nested inner class Inner { @Test fun é() { /* /* } */ } */ } }
    companion object { @JvmStatic fun source() = listOf(1) }
  }`);

test("Java and Kotlin give the same positions however they are saved", async ({ editor, project }) => {
  const saved = {
    plain: (text: string) => Buffer.from(text),
    windows: (text: string) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`),
    latin: (text: string) => Buffer.from(text, "latin1"),
  };
  for (const [name, save] of Object.entries(saved)) {
    project.write({
      [`${name}/build.gradle`]: "",
      [`${name}/src/test/java/A.java`]: save(JAVA),
      [`${name}/src/test/kotlin/B.kt`]: save(KOTLIN),
    });
  }
  await editor.discover();
  const rows = (await editor.rows()).filter(({ type }) => type === "test" || type === "namespace");
  for (const name of Object.keys(saved)) {
    const own = rows.filter(({ adapter }) => adapter === `gradle:${project.path(name)}`);
    expect(own.map(({ id, name, range }) => `${id.replace(/.*?::/, "")} | ${name} | ${range}`)).toEqual([
      "ShapesTest | ShapesTest | 2,0,11,1",
      'ShapesTest::shown | a "quoted" café | 5,2,5,65',
      "ShapesTest::qualified | qualified | 7,41,7,60",
      "ShapesTest::Circle | Circle | 10,10,10,42",
      "Legacy | Legacy | 12,0,12,74",
      "Legacy::testOld | testOld | 12,48,12,72",
      "KotlinTest | Shown | 4,13,10,1",
      "KotlinTest::adds two numbers | adds two numbers | 7,2,7,70",
      "KotlinTest::Inner | Inner | 8,10,8,66",
      "KotlinTest::Inner::é | é | 8,36,8,64",
    ]);
  }
  project.write({ "plain/gradlew": "" });
  await editor.awaitTask(`require("neotest.host").call("refresh", { reset = true })`);
  const { command } = await explain(editor, "plain/src/test/kotlin/B.kt", 7);
  expect(command).toMatch(/ --tests 'p.in.KotlinTest.adds two numbers'$/);
});

test("each file belongs to its own build", async ({ editor, project }) => {
  const source = (name: string) => `class ${name} { @Test void a() {} }`;
  project.write({
    mvnw: "",
    "pom.xml": `\uFEFF${pom({ more: "<modules><module>libs/a</module></modules>" })}`,
    "libs/a/pom.xml": modulePom("a"),
    "libs/a/src/test/java/InReactor.java": source("InReactor"),
    "libs/a/src/test/java/StoreIT.java": source("StoreIT"),
    "libs/a/src/test/java/Helper.java": "class Helper {}",
    "libs/a/src/test/resources/Fixture.java": source("Fixture"),
    "libs/a/src/main/java/MainTest.java": source("MainTest"),
    "example/pom.xml": "<project>cut short",
    "example/src/test/java/Unlisted.java": source("Unlisted"),
    "tool/settings.gradle.kts": "",
    "tool/sub/src/test/java/InGradle.java": source("InGradle"),
  });
  await editor.discover();
  const files = (await editor.rows()).filter(({ type }) => type === "file");
  expect(Object.fromEntries(files.map(({ name, adapter }) => [name, adapter]))).toEqual({
    "InReactor.java": `maven:${project.root}`,
    "StoreIT.java": `maven:${project.root}`,
    "Unlisted.java": `maven:${project.path("example")}`,
    "InGradle.java": `gradle:${project.path("tool")}`,
  });
  expect(await treeOf(editor)).toContain("· InReactor.java\n  · InReactor\n    · a");
  const { command } = await explain(editor, "libs/a/src/test/java/StoreIT.java");
  expect(command).toMatch(
    /mvnw --projects libs\/a --also-make .* -Dit.test=StoreIT test failsafe:integration-test/,
  );
});
