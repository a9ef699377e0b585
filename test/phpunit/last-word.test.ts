import { beforeEach, describe } from "vitest";
import { expect, needs, test } from "../support/index.ts";
import { ranBy } from "../support/ran.ts";
import { config, HEAD, RAN, RUNNERS, using } from "./support.ts";

const depends = (method: string) => `/** @depends ${method} */ #[A\\Depends("${method}")]`;
const source = (name: string) =>
  `${HEAD} class ${name} extends TestCase { function testIt() { ran("${name}"); } }`;

describe.for(RUNNERS)("%s", (runner) => {
  beforeEach(({ skip }) => needs(skip, runner));

  test("a test runs with what it depends on, and an inherited one in each subclass", async ({
    editor,
    project,
  }) => {
    project.write({
      "phpunit.xml": config('bootstrap="boot.php"'),
      "boot.php": `${HEAD} ${RAN} require "tests/Base.php";`,
      "tests/Base.php": `
        ${HEAD} abstract class Base extends TestCase {
          function testFirst() { ran("first"); }
          ${depends("testFirst")}
          function testSecond() { ran(static::class); }
        }
      `,
      "tests/ATest.php": `
        ${HEAD} class ATest extends Base {
          function testAside() { ran("aside"); }
          ${depends("testSecond")}
          function testThird() { ran("third"); }
          /** @depends App\\ZTest::testIt */ #[A\\DependsExternal(ZTest::class, "testIt")]
          function testFar() { ran("far"); }
        }
      `,
      "tests/BTest.php": `${HEAD} class BTest extends Base { function testSecond() { ran("override"); } }`,
      "tests/ZTest.php": source("ZTest"),
    });
    await editor.start(using(runner));
    expect(await ranBy(editor, project, "tests/ATest.php", 4)).toEqual(["App\\ATest", "first", "third"]);
    expect(await ranBy(editor, project, "tests/ATest.php", 6)).toEqual(["ZTest", "far"]);
    expect(await ranBy(editor, project, "tests/Base.php", 4)).toEqual(["App\\ATest", "first"]);
    expect((await editor.position("ATest", "testThird"))?.result?.status).toBe("passed");
    expect(await ranBy(editor, project, "tests/Base.php")).toEqual(["App\\ATest", "first", "first"]);
    expect(await editor.messages()).toBe("");
  });

  test("a suite or folder is what the config takes, and any test file runs when asked for", async ({
    editor,
    project,
  }) => {
    project.write({
      "phpunit.xml": `
        <phpunit bootstrap="boot.php" defaultTestSuite="unit"><testsuites>
          <testsuite name="unit">
            <directory>tests/unit</directory><directory suffix=".phpt">tests/unit</directory>
            <exclude>tests/unit/old</exclude>
          </testsuite>
          <testsuite name="slow"><directory>tests/slow</directory></testsuite>
        </testsuites></phpunit>
      `,
      ".gitignore": "MadeTest.php\n",
      "boot.php": `${HEAD} ${RAN}`,
      "tests/unit/ATest.php": source("ATest"),
      "tests/unit/MadeTest.php": source("MadeTest"),
      "tests/unit/old/OldTest.php": source("OldTest"),
      "tests/unit/wrong.phpt": "--TEST--\nadds\n--FILE--\n<?php echo 1 + 1;\n--EXPECT--\n3\n",
      "tests/slow/SlowTest.php": source("SlowTest"),
      "Odd.php": source("Odd"),
    });
    await editor.start(using(runner));
    expect(await ranBy(editor, project, "tests/unit/wrong.phpt", 4)).toEqual([]);
    expect(await editor.tree()).toMatch(/✗ wrong.phpt\n +✗ wrong.phpt/);
    expect(await ranBy(editor, project, "tests")).toEqual(["ATest", "MadeTest", "SlowTest"]);
    expect(await ranBy(editor, project, project.root)).toEqual(["ATest", "MadeTest"]);
    expect(await ranBy(editor, project, "Odd.php")).toEqual(["Odd"]);
    expect(await editor.messages()).toBe("");
  });

  test("a test that did not run is not passed, and PHPUnit's sums agree with what is shown", async ({
    editor,
    project,
  }) => {
    project.write({
      "phpunit.xml": config(),
      "tests/ATest.php": `
        ${HEAD} class ATest extends TestCase {
          ${depends("testGone")} function testOrphan() { $this->fail(); }
        }
      `,
      "tests/BTest.php": `
        ${HEAD} class BTest extends TestCase {
          function testTwice() { $this->fail("body"); }
          function tearDown(): void { throw new \\Exception("after"); }
          static function tearDownAfterClass(): void { throw new \\Exception("last"); }
        }
      `,
      "tests/CTest.php": `
        ${HEAD} class CTest extends TestCase {
          static function setUpBeforeClass(): void { throw new \\Exception("before"); }
          function testOne() {}
          function testTwo() {}
        }
      `,
      "tests/DTest.php": `
        ${HEAD} class DTest extends TestCase {
          static function setUpBeforeClass(): void { self::markTestSkipped("later"); }
          function testOne() {}
          function testTwo() {}
        }
      `,
    });
    await editor.start(using(runner));
    await editor.run(project.root);
    expect((await editor.position("testOrphan"))?.result?.status).toMatch(/skipped|failed/);
    await editor.run("tests/CTest.php::CTest::testTwo");
    await editor.run("tests/DTest.php::DTest::testTwo");
    expect(await editor.messages()).toBe("");
  });

  test("without its reporter, the JUnit log is used, and that is said once", async ({ editor, project }) => {
    project.write({
      "phpunit.xml": config('bootstrap="boot.php"'),
      "boot.php": `${HEAD} ${RAN}`,
      "tests/ATest.php": `
        ${HEAD} class ATest extends TestCase {
          function testPasses() { ran("passes"); }
          function testFails() { ran("fails"); $this->fail("no"); }
        }
      `,
    });
    const command = `{ "env", "-u", "NEOTEST_EVENTS", ${JSON.stringify(runner)} }`;
    await editor.start({ setup: `{ builtin = { phpunit = { command = ${command} } } }` });
    expect(await ranBy(editor, project, "tests/ATest.php", 2)).toEqual(["passes"]);
    expect(await ranBy(editor, project, project.root)).toEqual(["fails", "passes"]);
    const failure = { status: "failed", errors: [{ line: 2, message: "no" }] };
    expect((await editor.position("testFails"))?.result).toMatchObject(failure);
    expect((await editor.messages()).match(/JUnit log/g)).toHaveLength(1);
  });
});

test("Composer's test script gives the variables, flags and config", async ({ editor, project, skip }) => {
  needs(skip, "phpunit");
  const start =
    "B=2 php -d precision=5 vendor/bin/phpunit -c build/ci.xml --testsuite all --coverage-html out";
  project.write({
    "composer.json": JSON.stringify({
      scripts: { test: ["@lint", "@putenv A=1", "@go"], lint: "exit 1", go: start },
    }),
    "build/ci.xml": `
      <phpunit bootstrap="../boot.php"><testsuites>
        <testsuite name="all"><file>../tests/Env.php</file></testsuite>
        <testsuite name="slow"><file>../tests/SlowTest.php</file></testsuite>
      </testsuites></phpunit>
    `,
    "boot.php": `${HEAD} ${RAN}`,
    "tests/Env.php": `${HEAD} class Env extends TestCase { function testIt() { ran(getenv("A") . getenv("B") . ini_get("precision")); } }`,
    "tests/SlowTest.php": source("SlowTest"),
  });
  expect(await ranBy(editor, project, project.root)).toEqual(["125"]);
  expect(await ranBy(editor, project, "tests/SlowTest.php")).toEqual(["SlowTest"]);
});

test("a missing autoloader names the fix", async ({ editor, project, skip }) => {
  needs(skip, "phpunit");
  project.write({
    "phpunit.xml": config('bootstrap="vendor/autoload.php"'),
    "tests/ATest.php": source("ATest"),
  });
  await editor.run("tests/ATest.php");
  expect(await editor.messages()).toMatch(/vendor\/autoload.php. Run `composer install`.$/);
});
