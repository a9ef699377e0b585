import path from "node:path";
import { TOOLS } from "../support/index.ts";

/** The system's PHPUnit 9 and the provided 11. PHPUNIT_ALSO names more programs, as PATH names folders. */
export const RUNNERS = [
  "phpunit",
  path.join(TOOLS, "phpunit/usr/bin/phpunit"),
  ...(process.env.PHPUNIT_ALSO?.split(path.delimiter) ?? []),
];

export function using(runner: string): { setup: string } {
  return { setup: `{ builtin = { phpunit = { command = { ${JSON.stringify(runner)} } } } }` };
}

export function config(attributes = "", suite = "<directory>tests</directory>"): string {
  return `<phpunit ${attributes}><testsuites><testsuite name="all">${suite}</testsuite></testsuites></phpunit>`;
}

/** On one line, so that it moves no other. */
export const HEAD = String.raw`<?php namespace App; use PHPUnit\Framework\{TestCase, Attributes as A};`;
/** `ran("name")` adds a line to the file `ran`. */
export const RAN = `function ran($name) { file_put_contents("ran", "$name\\n", FILE_APPEND); \\PHPUnit\\Framework\\Assert::assertTrue(true); }`;

/** Names a data provider in the way of both old and new versions, on one line. */
export function provider(name: string): string {
  return `/** @dataProvider ${name} */ #[A\\DataProvider("${name}")]`;
}
