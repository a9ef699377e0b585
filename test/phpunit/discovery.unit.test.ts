import { relatedFiles } from "../../src/adapters/runners/phpunit/related.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, test } from "../support/index.ts";
import { config } from "./support.ts";

test("a test is related to the classes it names, what it includes and the config", async ({ project }) => {
  const others = ["src/Tax/Rate.php", "src/Tax/Zone.php", "src/Cart.php", "tests/Base.php", "tests/data.php"];
  project.write({
    ...Object.fromEntries([...others, "boot.php", "src/Unused.php"].map((name) => [name, ""])),
    "phpunit.xml": config('bootstrap="boot.php"'),
    "composer.json": JSON.stringify({ autoload: { "psr-4": { "App\\": "src/" } } }),
    "tests/CartTest.php": String.raw`<?php namespace App; use App\Tax\{Rate, Zone as Z};
      require __DIR__ . "/data.php"; class CartTest extends Base { function test() { new Cart(new Z); } }`,
  });
  const related = await relatedFiles(new ProjectFiles(), project.path("tests/CartTest.php"), project.root);
  expect(related.map(({ path }) => path).sort()).toEqual(
    [...others, "phpunit.xml", "boot.php", "composer.json"].map((name) => project.path(name)).sort(),
  );
});

test("a source is related to what each of Composer's rules would load", async ({ project }) => {
  const others = ["lib/Old/Rate.php", "legacy/zones.php", "helpers.php", "data/rows.php", "composer.json"];
  project.write({
    ...Object.fromEntries(others.map((name) => [name, ""])),
    "legacy/zones.php": "<?php class Zone {}",
    "legacy/unused.php": "<?php class Unused {}",
    "composer.json": JSON.stringify({
      autoload: { "psr-0": { Old_: "lib" }, classmap: ["legacy/"], files: ["helpers.php"] },
    }),
    "src/Cart.php": '<?php require dirname(__DIR__) . "/data/rows.php"; new Old_Rate(new Zone);',
  });
  const related = await relatedFiles(new ProjectFiles(), project.path("src/Cart.php"), project.root);
  expect(related.map(({ path }) => path).sort()).toEqual(others.map((name) => project.path(name)).sort());
});
