import { dedent, expect, test } from "../support/index.ts";
import { config, HEAD } from "./support.ts";

test("tests are known by name, annotation and attribute, and nothing is executed", async ({
  editor,
  project,
}) => {
  project.write({
    "phpunit.xml": config('bootstrap="tests/CartTest.php"'),
    "tests/CartTest.php": String.raw`
      ${HEAD} use PHPUnit\Framework\Attributes\Test as Check; touch("executed");
      class Stub extends \Exception { public function testable() {} }
      final class CartTest extends TestCase {
          /**
           * @test
           */
          #[A\Group("a")]
          public function annotated() {}
          #[A\Small, Check] function aliased() {}
          #[A\Test] function qualified() {}
          #[\PHPUnit\Framework\Attributes\Test] function full() {}
          #[Test] function otherAttribute() {}
          /** @testdox no */ function described() {}
          private function testPrivate() {}
          function testPlain() { new class extends TestCase { function testInner() {} }; }
      }
    `,
    "tests/BaseTest.php": `${HEAD} abstract class BaseTest extends TestCase { function testBase() {} }`,
    "tests/HeirTest.php": `${HEAD} class HeirTest extends BaseTest {}`,
    "tests/PestTest.php": "<?php it('works', fn () => 1);",
  });
  await editor.discover();
  expect(await editor.tree()).toBe(
    dedent(`
      · tests
        · CartTest.php
          · CartTest
            · annotated
            · aliased
            · qualified
            · full
            · testPlain
        · HeirTest.php
          · HeirTest`),
  );
  expect((await editor.position("annotated"))?.range).toEqual([7, 4, 7, 34]);
  await editor.open("tests/CartTest.php", { line: 5 });
  await editor.awaitTask(`probe.nearest = require("neotest").run.get_tree_from_args({}, false):data().name`);
  expect(await editor.lua("return probe.nearest")).toBe("annotated");
  expect(project.has("executed")).toBe(false);
});

test("the config's suites choose the files, however they and it are saved", async ({ editor, project }) => {
  const source = (name: string) => `<?php\nclass ${name} extends Base {\n  function testCafé() {\n  }\n}\n`;
  const suite = `<directory suffix="Check.php">mod/*/tests</directory><file>One.php</file>
    <directory>tests</directory><exclude>tests/old</exclude>`;
  project.write({
    "phpunit.xml.dist": `\uFEFF<?xml version="1.0"?>\r\n${config("", suite)}`,
    "mod/a/composer.json": "{}",
    "mod/a/tests/BomCheck.php": `\uFEFF${source("BomCheck")}`,
    "mod/a/tests/OtherTest.php": source("OtherTest"),
    "One.php": source("One").replaceAll("\n", "\r\n"),
    "tests/LatinTest.php": Buffer.from(source("LatinTest"), "latin1"),
    "tests/old/OldTest.php": source("OldTest"),
  });
  await editor.discover();
  const tests = (await editor.rows()).filter(({ type }) => type === "test");
  expect(tests.map(({ adapter, names, range }) => [adapter, ...names.slice(-2), range])).toEqual(
    ["One", "BomCheck", "LatinTest"].map((name) => [
      `phpunit:${project.root}`,
      name,
      "testCafé",
      [2, 2, 3, 3],
    ]),
  );
});
