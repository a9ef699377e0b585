import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import path from "node:path";
import { config, HEAD, provider, RUNNERS } from "../phpunit/support.ts";
import { asLua, mappingsOf, sandbox } from "../remote/remote-hosts.ts";
import { expect, needs, TOOLS } from "../support/index.ts";
import { test } from "./support.ts";

const [LEGACY, MODERN] = RUNNERS as [string, string];
const folderOf = (driver: string) => path.join(TOOLS, "php-coverage", driver);
const using = (runner: string, driver: string) => {
  const phpunit = { command: [runner], env: { PHP_INI_SCAN_DIR: `:${folderOf(driver)}` } };
  return { setup: asLua({ builtin: { phpunit } }) };
};

const STRICT = 'bootstrap="boot.php" cacheResult="false" failOnRisky="true"';
const PROJECT = {
  "phpunit.xml": config(STRICT),
  "boot.php": '<?php require_once "src/Cart.php"; require_once "app/Tax.php";',
  "src/Cart.php": `
    <?php namespace App; class Cart {
        static function total($n) {
            if ($n > 9) {
                return 9;
            }
            return Tax::on($n);
        }
        static function open() {
            return true;
        }
        static function rows() {
            return [[1], [2]];
        }
        static function alone() {
            return 1;
        }
        /** @codeCoverageIgnore */
        static function ignored() {
            return 0;
        }
    }
  `,
  "app/Tax.php": "<?php namespace App; class Tax { static function on($n) {\nreturn $n;\n} }",
  "src/Idle.php": "<?php function idle() {\nreturn 1;\n}",
  "src/Skipped.php": "<?php function skipped() {\nreturn 1;\n}",
  "tests/CartTest.php": String.raw`
    ${HEAD} /** @covers \App\Cart */ #[A\CoversClass(Cart::class)] class CartTest extends TestCase {
        static function setUpBeforeClass(): void { Cart::open(); }
        static function rows() { return Cart::rows(); }
        ${provider("rows")}
        function testSums($n) { $this->assertSame($n, Cart::total($n)); }
        /** @runInSeparateProcess */ #[A\RunInSeparateProcess]
        function testAlone() { $this->assertSame(1, Cart::alone()); }
    }
  `,
};
const CLASS = "tests/CartTest.php::CartTest";
const SUMS = [`${CLASS}::testSums::#0`, `${CLASS}::testSums::#1`];

const SOURCES =
  "<include><directory>src</directory><directory>app</directory></include><exclude><file>src/Skipped.php</file></exclude>";
const REPORT = '<report><clover outputFile="clover.xml"/></report>';
const configured = (strict: string, more: string) =>
  config(`${STRICT} ${strict}="true"`).replace("</phpunit>", `${more}</phpunit>`);
const CONFIGS = {
  [LEGACY]: configured(
    "beStrictAboutCoversAnnotation",
    `<coverage pathCoverage="true">${SOURCES}${REPORT}</coverage>`,
  ),
  [MODERN]: configured(
    "beStrictAboutCoverageMetadata",
    `<source>${SOURCES}</source><coverage pathCoverage="true">${REPORT}</coverage>`,
  ),
};

test.for([
  [LEGACY, "pcov"],
  [LEGACY, "xdebug"],
  [MODERN, "pcov"],
  [MODERN, "xdebug"],
] as const)(
  "%s with %s keeps all that each test ran",
  async ([runner, driver], { editor, project, covering, skip }) => {
    needs(skip, runner, folderOf(driver));
    project.write({ ...PROJECT, "phpunit.xml": CONFIGS[runner] as string });
    const before = readdirSync(project.root);
    await editor.start(using(runner, driver));
    await editor.run(project.root, { coverage: true });
    expect(await editor.messages()).toBe("");
    expect(await editor.tree()).not.toMatch(/[✗·]/);
    expect(await covering.lines("src/Cart.php")).toEqual({ ran: [3, 6, 9, 12, 15], missed: [4] });
    expect(await covering.tests("app/Tax.php", 2)).toEqual(SUMS);
    expect(await covering.tests("src/Cart.php", 15)).toEqual([`${CLASS}::testAlone`]);
    // A data provider is no test, and nor is the class's set-up, except in a test's own process.
    expect(await covering.tests("src/Cart.php", 12)).toEqual([]);
    expect(await covering.tests("src/Cart.php", 9)).toEqual([`${CLASS}::testAlone`]);
    expect(await covering.lines("src/Idle.php")).toEqual({ ran: [], missed: [2] });
    expect(await covering.file("src/Skipped.php")).toBeNull();
    const { branches, branches_taken: taken } = (await covering.file("src/Cart.php"))?.lines[0] ?? {};
    expect([branches, taken]).toEqual(driver === "xdebug" ? [2, 1] : [undefined, undefined]);
    expect(readdirSync(project.root)).toEqual(before);
  },
);

test("a config with no sources gets the usual folders, in a sandbox", async ({
  editor,
  project,
  covering,
  skip,
}) => {
  needs(skip, LEGACY, folderOf("pcov"), "bwrap");
  project.write(PROJECT);
  await editor.start(using(LEGACY, "pcov"));
  const remote = { exec: sandbox(project), path_mappings: mappingsOf(project) };
  await editor.run(project.root, { coverage: true, remote, extra_args: ["--coverage-clover", "clover.xml"] });
  expect(await editor.messages()).toBe("");
  expect(await covering.tests("app/Tax.php", 2)).toEqual(SUMS);
  expect(await covering.lines("src/Skipped.php")).toEqual({ ran: [], missed: [2] });
  expect(await covering.file("tests/CartTest.php")).toBeNull();
  expect(project.has("clover.xml")).toBe(false);
});

test("with no driver the tests run, and a message says what to install", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, LEGACY);
  if (/pcov|xdebug/i.test(execFileSync("php", ["-m"], { encoding: "utf8" }))) skip("PHP has a driver");
  project.write(PROJECT);
  await editor.run(project.root, { coverage: true });
  expect(await editor.messages()).toMatch(/^neotest: Coverage needs pcov or Xdebug.*pecl install pcov.*$/);
  expect((await editor.position("testAlone"))?.result?.status).toBe("passed");
});
