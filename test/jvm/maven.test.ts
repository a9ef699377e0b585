import { dedent, expect, needs, test } from "../support/index.ts";
import { BOUND, dependency, JVM_ENV, modulePom, pom, treeOf } from "./builds.ts";

const SUM = "app/src/test/java/p/SumTest.java";
const TWO_MODULES = {
  "pom.xml": pom({
    more: "<packaging>pom</packaging><modules><module>core</module><module>app</module></modules>",
    failsafe: BOUND,
  }),
  "core/pom.xml": modulePom(
    "core",
    "<properties><surefire.rerunFailingTestsCount>1</surefire.rerunFailingTestsCount></properties>",
  ),
  "core/src/main/java/p/Sum.java": `
    package p;
    public class Sum {
      public static int of(int a, int b) { return Math.addExact(a, b); }
    }
  `,
  "core/src/test/java/p/CoreTest.java": `
    package p;
    class CoreTest {
      static int attempts;
      @org.junit.jupiter.api.Test void flaky() { assert ++attempts > 1 : "first attempt"; }
    }
  `,
  "app/pom.xml": modulePom(
    "app",
    `<dependencies>${dependency("example", "core", "1")}</dependencies><build><directory>out</directory></build>`,
  ),
  "app/src/test/java/p/Base.java": `
    package p;
    abstract class Base { @org.junit.jupiter.api.Test void inherited() {} }
  `,
  "app/src/test/java/p/StoreIT.java": `
    package p;
    class StoreIT { @org.junit.jupiter.api.Test void stores() {} }
  `,
  [SUM]: `
    package p;
    import org.junit.jupiter.api.*;
    import org.junit.jupiter.params.ParameterizedTest;
    import org.junit.jupiter.params.provider.ValueSource;
    import static org.junit.jupiter.api.Assertions.*;

    @DisplayName("Sums & \\"more\\"")
    class SumTest extends Base {
      @Test @DisplayName("adds <two> numbers")
      void adds() { System.out.println("[ERROR] /src/SumTest.java:[1,1] only printed"); }
      @Test void adds(TestInfo overload) { Sum.of(Integer.MAX_VALUE, 1); }
      @ParameterizedTest @ValueSource(ints = {1, 2})
      void odd(int n) { assertEquals(1, n % 2); }
      @RepeatedTest(2) void again() {}
      @TestFactory DynamicTest made() { return DynamicTest.dynamicTest("one", () -> {}); }
      @Test @Disabled("later") void off() {}
      @Nested @DisplayName("when empty") class Empty {
        @Test void adds() { fail("nested"); }
      }
    }
    class SetUpTest {
      @BeforeAll static void connect() { throw new IllegalStateException("no database"); }
      @Test void never() {}
    }
  `,
};

test("JUnit 5 in two modules, with Failsafe", async ({ editor, project, skip }) => {
  needs(skip, "mvn");
  project.write(TWO_MODULES);
  await editor.start({ env: JVM_ENV });

  await editor.open(SUM, { line: 12 });
  await editor.run();
  const ran = (await editor.rows()).filter(({ type, result }) => type === "test" && result);
  expect(ran.map(({ name }) => name)).toEqual(["odd", "odd[1]", "odd[2]"]);
  expect((await editor.position("odd[2]"))?.result?.errors).toMatchObject([
    { line: 12, expected: "1", actual: "0" },
  ]);
  expect(project.has("core/target/surefire-reports"), "the needed module was only built").toBe(false);

  await editor.discover();
  await editor.run(project.root);
  expect(await treeOf(editor)).toBe(
    dedent(`
      ✓ StoreIT.java
        ✓ StoreIT
          ✓ stores
      ✗ SumTest.java
        ✗ Sums & "more"
          ✓ adds <two> numbers
          ✗ adds
          ✗ odd
            ✓ odd[1]
            ✗ odd[2]
          ✓ again
            ✓ again[1]
            ✓ again[2]
          ✓ made
            ✓ made[1]
          - off
          ✗ when empty
            ✗ adds
          ✓ inherited
        ✗ SetUpTest
          · never
      ✓ CoreTest.java
        ✓ CoreTest
          ✓ flaky`),
  );
  expect((await editor.position("adds"))?.result?.errors).toMatchObject([
    {
      message: "java.lang.ArithmeticException: integer overflow",
      line: 10,
      frames: [{ path: project.path("core/src/main/java/p/Sum.java"), line: 2 }, { path: project.path(SUM) }],
    },
  ]);
  expect((await editor.position("SetUpTest"))?.result).toMatchObject({
    errored: true,
    errors: [{ line: 21 }],
  });
  expect(await editor.output("adds <two> numbers")).toContain("only printed");
  expect((await editor.position("flaky"))?.result?.flaky).toBe(true);
  expect(await editor.output("flaky")).toMatch(/Another attempt failed:\s+.*first attempt/);
  expect(project.has("app/out/failsafe-reports/TEST-p.StoreIT.xml")).toBe(true);
  expect(await editor.messages()).toBe("");

  // The reports of the last run are still on disk.
  project.write({ [SUM]: project.read(SUM).replace('fail("nested")', "missing()") });
  await editor.run(project.path(SUM));
  expect((await editor.position("SumTest.java"))?.result).toMatchObject({
    errored: true,
    errors: [{ line: 17, message: expect.stringMatching(/^cannot find symbol\nsymbol: +method missing/) }],
  });
  expect((await editor.position("off"))?.result).toMatchObject({ status: "skipped", stale: true });
});

test("a JVM that exits leaves its file red", async ({ editor, project, skip }) => {
  needs(skip, "mvn");
  project.write({
    "pom.xml": pom(),
    "src/test/java/ATest.java": `
      import org.junit.jupiter.api.Test;
      class ATest { @Test void exits() { System.exit(0); } }
    `,
  });
  await editor.start({ env: JVM_ENV });
  await editor.run(project.path("src/test/java/ATest.java"));
  expect(await treeOf(editor)).toBe("✗ ATest.java\n  · ATest\n    · exits");
  expect(await editor.messages()).toContain("The tests' JVM ended early");
});

const KOTLIN = "2.2.21";
const KOTLIN_PLUGIN = `<plugin>
  <groupId>org.jetbrains.kotlin</groupId><artifactId>kotlin-maven-plugin</artifactId><version>${KOTLIN}</version>
  <executions><execution>
    <goals><goal>test-compile</goal></goals>
    <configuration><sourceDirs><sourceDir>src/test/kotlin</sourceDir></sourceDirs></configuration>
  </execution></executions>
</plugin>`;

test("Kotlin with kotlin.test", async ({ editor, project, skip }) => {
  needs(skip, "mvn");
  const file = "src/test/kotlin/Sums.kt";
  const library = dependency("org.jetbrains.kotlin", "kotlin-test-junit5", KOTLIN);
  project.write({
    "pom.xml": pom({ plugins: KOTLIN_PLUGIN }).replace("<dependencies>", `$&${library}`),
    [file]: `
      package p.q

      import kotlin.test.*

      class SumTest {
        @Test internal fun \`1 + 1, in #words (é)\`() {
          assertEquals("two", "three")
        }
        @Test fun \`1 + 1\`() {}
      }
    `,
  });
  await editor.start({
    env: JVM_ENV,
    setup: '{ builtin = { maven = { args = { "-Dkotlin.compiler.daemon=false" } } } }',
  });
  await editor.open(file, { line: 6 });
  await editor.run();
  expect(await treeOf(editor)).toBe("✗ Sums.kt\n  ✗ SumTest\n    ✗ 1 + 1, in #words (é)\n    · 1 + 1");
  const errors = (await editor.position("1 + 1, in #words (é)"))?.result?.errors;
  expect(errors).toMatchObject([{ line: 6, expected: "two", actual: "three" }]);
  expect(await editor.messages()).toBe("");

  project.write({ [file]: project.read(file).replace('"three"', "three") });
  await editor.run(project.path(file));
  expect((await editor.position("Sums.kt"))?.result).toMatchObject({
    errored: true,
    errors: [{ line: 6, message: expect.stringMatching(/^Unresolved reference/) }],
  });
});
