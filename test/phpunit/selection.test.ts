import fc from "fast-check";
import { describe } from "vitest";
import { expect, needs, test } from "../support/index.ts";
import { ranBy } from "../support/ran.ts";
import { config, HEAD, provider, RAN, RUNNERS, using } from "./support.ts";

describe.for(RUNNERS)("%s", (runner) => {
  test("a folder, an inherited test and several tests each run exactly that", async ({
    editor,
    project,
    skip,
  }) => {
    needs(skip, runner);
    const source = (name: string) =>
      `${HEAD} class ${name} extends Base { function testOwn() { ran("${name}"); } function testOwnToo() { ran("too"); } }`;
    const suite =
      '<directory>tests</directory><directory suffix="Check.php">tests</directory><exclude>tests/old</exclude>';
    project.write({
      "phpunit.xml": config('bootstrap="boot.php"', suite),
      "boot.php": `${HEAD} ${RAN} abstract class Base extends TestCase { function testBase() { ran(static::class); $this->fail(); } }`,
      "tests/unit/ATest.php": source("ATest"),
      "tests/BCheck.php": source("BCheck"),
      "tests/old/OldTest.php": source("OldTest"),
      "tests/nested/phpunit.xml": config("", "<directory>.</directory>"),
      "tests/nested/NestedTest.php": `${HEAD} class NestedTest extends TestCase { function testIt() { $this->assertFileDoesNotExist("boot.php"); } }`,
    });
    await editor.start(using(runner));
    await editor.discover();
    const inherited = ["App\\ATest", "App\\BCheck"];
    expect(await ranBy(editor, project, "tests")).toEqual(["ATest", ...inherited, "BCheck", "too", "too"]);
    const nested = (await editor.rows()).filter(({ name }) => name === "testIt");
    expect(nested.map(({ result }) => result?.status)).toEqual(["passed"]);
    expect(await ranBy(editor, project, "tests/unit/ATest.php::ATest::testOwn")).toEqual(["ATest"]);
    expect(await ranBy(editor, project, "tests/BCheck.php::BCheck::testBase")).toEqual(["App\\BCheck"]);

    project.write({ ran: "" });
    await editor.awaitTask('require("neotest").run.run_failed()');
    expect(project.read("ran").trim().split("\n").sort()).toEqual(inherited);
    expect(await editor.messages()).toBe("");
  });

  test("whatever its name, running one data set runs that one only", async ({ editor, project, skip }) => {
    needs(skip, runner);
    const pieces = [..."\"'`\\ .*+?()[]{}|^$#@/-,\t\né日😀", "::", "a", "#1", '" with data set "'];
    const name = fc
      .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 })
      .map((parts) => `${parts.join("")}a`);
    // Each comes with a name that it begins, and one that differs in case.
    const names = fc
      .sample(name, { seed: 6, numRuns: 5 })
      .flatMap((text) => [text, `${text}"`, text.toUpperCase()]);
    const keys = [
      ...names.map((text) => `hex2bin("${Buffer.from(text).toString("hex")}")`),
      '"\\xff"',
      "0",
      '"#0"',
    ];
    project.write({
      "ATest.php": `${HEAD} ${RAN} class ATest extends TestCase {
        ${provider("rows")} function testRow($n) { ran($n); }
        ${provider("rows")} function testRowToo($n) { ran("too"); }
        static function rows() { return [${keys.map((key, index) => `${key} => [${index}]`)}]; }
      }`,
    });
    await editor.start(using(runner));
    await editor.run(project.path("ATest.php::ATest::testRow"));
    const sets = async () => (await editor.rows()).filter((row) => row.type === "test" && !row.range);
    const found = await sets();
    expect(found.map((row) => row.name)).toEqual([...names.map((text) => `"${text}"`), '"ÿ"', "#0", '"#0"']);
    for (const [index, { id }] of found.entries()) {
      project.write({ ran: "" });
      await editor.run(id);
      expect(project.read("ran"), id).toBe(`${index}\n`);
    }
    expect((await sets()).map(({ result }) => result?.status)).toEqual(keys.map(() => "passed"));
    expect(await editor.messages()).toBe("");
  });
});
