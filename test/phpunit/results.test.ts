import { describe } from "vitest";
import { dedent, expect, needs, test } from "../support/index.ts";
import { held, release } from "../support/latch.ts";
import { config, HEAD, provider, RUNNERS, using } from "./support.ts";

describe.for(RUNNERS)("%s", (runner) => {
  test("each test has its own status, output, duration and errors", async ({ editor, project, skip }) => {
    needs(skip, runner);
    project.write({
      "phpunit.xml": config('bootstrap="boot.php" testdox="true"'),
      "boot.php": String.raw`<?php function tax() { throw new \DomainException("no rate"); }`,
      "tests/Base.php": `${HEAD} abstract class Base extends TestCase { function testInherited() { $this->fail("no"); } }`,
      "tests/CartTest.php": String.raw`
        ${HEAD} require_once __DIR__ . "/Base.php";
        class CartTest extends Base {
            function testCompares() {
                echo "out é\n";
                $this->assertSame("y", "x");
            }
            function testThrows() { tax(); }
            function testIncomplete() { $this->markTestIncomplete("soon"); }
            /** @depends testThrows */ #[A\Depends("testThrows")]
            function testDependent() {}
            function testRisky() {}
            function testMimics() { echo '{"event":"result","status":"failed"} ##teamcity[testFailed]'; $this->assertTrue(true); }
            function testFloods() { echo str_repeat("x", 1200000); $this->assertTrue(true); }
            /** @runInSeparateProcess */ #[A\RunInSeparateProcess]
            function testIsolated() { $this->assertTrue(function_exists("tax")); }
            ${provider("rows")}
            function testRows($n) { $this->assertNotSame(2, $n); }
            static function rows() { return [[1], "two" => [2]]; }
            ${provider("broken")}
            function testBroken($n) {}
            static function broken() { throw new \Exception("no rows"); }
        }
      `,
    });
    await editor.start(using(runner));
    await editor.run("tests/CartTest.php", { extra_args: ["--log-junit", "junit.xml"] });
    expect(await editor.tree()).toBe(
      dedent(`
        ✗ tests
          ✗ CartTest.php
            ✗ CartTest
              ✗ testCompares
              ✗ testThrows
              - testIncomplete
              - testDependent
              ✓ testRisky
              ✓ testMimics
              ✓ testFloods
              ✓ testIsolated
              ✗ testRows
                ✓ #0
                ✗ "two"
              ✗ testBroken
              ✗ testInherited`),
    );
    const result = async (name: string) => (await editor.position(name))?.result;
    expect(await result("testCompares")).toMatchObject({
      duration_ms: expect.any(Number),
      errors: [{ line: 4, expected: "'y'", actual: "'x'" }],
    });
    expect(await editor.output("testCompares")).toMatch(/^out é\s+Failed asserting[^{]*$/);
    expect((await result("testThrows"))?.errors).toMatchObject([
      {
        message: "DomainException: no rate",
        line: 6,
        frames: [{ path: project.path("boot.php") }, { line: 6 }],
      },
    ]);
    expect((await result("testThrows"))?.errored).toBeUndefined();
    expect((await result("testRisky"))?.errors).toMatchObject([{ severity: 2 }]);
    expect(await result("testBroken")).toMatchObject({
      errored: true,
      short: expect.stringContaining("no rows"),
    });
    expect(await editor.output("testIncomplete")).toContain("soon");
    expect((await editor.output("testFloods")).length).toBeLessThan(1_000_100);

    expect(await editor.output("CartTest.php")).toMatch(/✘\S* Compares/);
    expect(project.read("junit.xml")).toContain("testCompares");
    expect(await editor.messages()).toBe("");
  });

  test("hooks that fail or skip are told apart from tests that do", async ({ editor, project, skip }) => {
    needs(skip, runner);
    const hooks = {
      After: 'static function tearDownAfterClass(): void { throw new \\Exception("hook"); }',
      Before: 'static function setUpBeforeClass(): void { throw new \\Exception("hook"); }',
      Each: 'function setUp(): void { throw new \\Exception("hook"); }',
      Skip: 'static function setUpBeforeClass(): void { self::markTestSkipped("hook"); }',
    };
    project.write({ "phpunit.xml": config() });
    for (const [name, hook] of Object.entries(hooks)) {
      const tests =
        "function testA() { $this->assertTrue(true); } function testB() { $this->assertTrue(true); }";
      project.write({
        [`tests/${name}Test.php`]: `${HEAD} class ${name}Test extends TestCase {\n${hook}\n${tests} }`,
      });
    }
    await editor.start(using(runner));
    await editor.run(project.path("tests/SkipTest.php::SkipTest::testB"));
    expect(await editor.tree()).toContain("· testA\n      - testB");

    await editor.run(project.root);
    const result = async (...names: string[]) => (await editor.position(...names))?.result;
    expect(await result("EachTest", "testB")).toMatchObject({ errored: true, errors: [{ line: 1 }] });
    expect(await result("BeforeTest")).toMatchObject({
      status: "failed",
      short: expect.stringContaining("hook"),
    });
    expect(await result("AfterTest")).toMatchObject({
      status: "failed",
      short: expect.stringContaining("hook"),
    });
    expect((await result("AfterTest", "testB"))?.status).toBe("passed");
    expect((await result("SkipTest"))?.status).toBe("skipped");
    expect(await editor.messages()).toBe("");

    project.write({ "tests/BeforeTest.php": project.read("tests/BeforeTest.php").replace(hooks.Before, "") });
    await editor.awaitTask('require("neotest").run.run_failed()');
    expect((await result("BeforeTest", "testB"))?.status).toBe("passed");
  });

  test("results stream, and a test that ends the process takes the blame", async ({
    editor,
    project,
    skip,
  }) => {
    needs(skip, runner);
    project.write({
      "ATest.php": `
        ${HEAD} class ATest extends TestCase {
            function testFirst() { $this->assertTrue(true); }
            function testExits() { touch("a.held"); while (!file_exists("a.go")) usleep(10000); exit(0); }
            function testFatal() { eval("function strlen() {} function strlen() {}"); }
        }
      `,
    });
    await editor.start(using(runner));
    const run = editor.run("ATest.php");
    await held(project, "a");
    await expect.poll(editor.tree).toContain("✓ testFirst\n    … testExits");
    release(project, "a");
    await run;
    expect(await editor.tree()).toContain("✓ testFirst\n    ✗ testExits\n    · testFatal");

    await editor.run(project.path("ATest.php::ATest::testFatal"));
    expect((await editor.position("testFatal"))?.result).toMatchObject({
      errored: true,
      errors: [{ message: expect.stringContaining("Cannot redeclare") }],
    });
  });

  test("what does not load shows PHP's message on the file", async ({ editor, project, skip }) => {
    needs(skip, runner);
    const source = (name: string, base = "TestCase") =>
      `${HEAD}\nclass ${name} extends ${base} { function testA() {} }\n`;
    project.write({
      "phpunit.xml": config(),
      "tests/FineTest.php": source("FineTest"),
      "tests/OrphanTest.php": source("OrphanTest", "Missing"),
      "tests/SyntaxTest.php": `${source("SyntaxTest")}1 +* ;\n`,
    });
    await editor.start(using(runner));
    const failure = async (name: string) => {
      const { result } = (await editor.position(name)) ?? {};
      return result?.errored && result.errors?.[0];
    };
    await editor.run(project.root);
    expect(await failure("OrphanTest.php")).toMatchObject({
      line: 1,
      message: expect.stringContaining('Missing" not found'),
    });
    expect((await editor.position("FineTest.php"))?.result).toBeUndefined();

    await editor.run("tests/SyntaxTest.php");
    expect(await failure("SyntaxTest.php")).toMatchObject({
      line: 2,
      message: expect.stringContaining("syntax error"),
    });

    project.write({ "boot.php": '<?php throw new Exception("no database");' });
    await editor.run("tests/FineTest.php", { extra_args: ["--bootstrap=boot.php"] });
    expect(await failure("FineTest.php")).toMatchObject({
      message: "Exception: no database",
      cause: { path: project.path("boot.php"), line: 0 },
    });
  });
});
