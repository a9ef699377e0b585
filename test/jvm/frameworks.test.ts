import { dedent, expect, test } from "../support/index.ts";
import { explain, treeOf } from "./builds.ts";

const at = (name: string) => `src/test/java/p/${name}`;
const SOURCES = {
  "pom.xml": "<project/>",
  mvnw: "",
  [at("Chain.java")]: `
    package p;
    @Test public class Chain {
      public void first() {}
      @Test(dependsOnMethods = "first") public void second() {}
      @Test(dependsOnMethods = { "second" }, timeOut = 5) public void third() {}
      @Test(dependsOnGroups = "all") public void last() {}
      @BeforeMethod public void setUp() {}
      public int helper() { return 1; }
      void hidden() {}
    }
  `,
  [at("Fast.java")]: 'package p;\nimport q.Quick;\n@Tag("a;b") @Quick @interface Fast {}',
  "src/test/java/q/Quick.java": "package q;\n@Target({ METHOD }) @Test public @interface Quick {}",
  [at("Logged.java")]: "package p;\n/** Not a @Test */ @interface Logged {}",
  [at("MarkedTest.java")]: `
    package p;
    class MarkedTest {
      @Fast void composed() {}
      @Logged void helper() {}
      @FromALibrary void maybe() {}
    }
  `,
  [at("OldTest.java")]: "package p;\npublic class OldTest extends Base { public void testOld() {} }",
  [at("Rules.java")]:
    "package p;\nclass Rules { @ArchTest static final ArchRule layers = null; @Mock Store store; }",
  [at("Rules.kt")]: "package k\nclass Rules {\n  @ArchTest\n  val cycles = slices()\n}\n",
  [at("RunCukes.java")]: 'package p;\n@Suite @IncludeEngines("cucumber") class RunCukes {}',
  [at("Sums.kt")]:
    'package p\nimport io.kotest.core.spec.style.*\nclass Sums : StringSpec({\n  "adds" { }\n})\n',
  "src/main/java/p/Service.java": "package p;\nclass Service { @Transactional void save() {} }",
  "src/main/java/p/Smoke.java": "package p;\nclass Smoke { @Test void runs() {} }",
};

test("tests that are not plain annotated methods are listed, and can be selected", async ({
  editor,
  project,
}) => {
  project.write(SOURCES);
  await editor.discover();
  expect((await treeOf(editor)).replaceAll("· ", "")).toBe(
    dedent(`
      Chain.java
        Chain
          first
          second
          third
          last
      MarkedTest.java
        MarkedTest
          composed
      OldTest.java
        OldTest
          testOld
      Rules.java
        Rules
          layers
      Rules.kt
        Rules
          cycles
      RunCukes.java
        RunCukes
      Sums.kt
        Sums`),
  );
  const filter = async (file: string, line?: number) =>
    /-Dtest=([^' ]+)/.exec((await explain(editor, file, line)).command)?.[1];
  expect(await filter(at("Chain.java"), 5)).toBe("p.Chain#third,p.Chain#second,p.Chain#first");
  expect(await filter(at("Chain.java"), 6)).toBe("p.Chain");
  expect(await filter(at("MarkedTest.java"), 5)).toBe("p.MarkedTest#maybe");
  expect(await filter(at("Rules.java"), 2)).toBe("p.Rules");
  expect((await explain(editor, at("Rules.java"), 2)).command).toContain(
    "-Darchunit.junit.testFilter=layers",
  );
  expect(await filter(at("Sums.kt"), 4)).toBe("p.Sums");
  expect(await filter("src/main/java/p/Smoke.java")).toBe("p.Smoke");
  expect(await filter("src/main/java/p/Service.java")).toBeUndefined();

  await editor.run(project.path(`${at("Chain.java")}::Chain::last`));
  expect(await editor.messages()).toContain("last cannot be selected alone, so its whole class runs");
});
