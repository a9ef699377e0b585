// For each runner but pytest, a suite of one shape, and the command with which its own tool measures it.
import path from "node:path";
import { TOOLS } from "../scripts/project.mjs";

const JACOCO = "org.jacoco:jacoco-maven-plugin:0.8.14";
const each = (text) => Array.from({ length: 20 }, (_, n) => text(n)).join("\n");
const steps = (step) => Array.from({ length: 6 }, (_, n) => step(n)).join("\n");
const braced = (head, x = "x") =>
  `${head} {\nif (${x} < 0) {\n${x} = 0;\n}\n${steps((n) => `${x} += ${n};`)}\nreturn ${x};\n}`;

const javascript = (head, check = (call) => `expect(${call}).toBe(16)`) => ({
  source: (m) => [`src/m${m}.js`, each((n) => braced(`exports.f${n} = function (x)`))],
  tests: (m) => [`m${m}.test.js`, `${head(m)}\n${each((n) => `it("t${n}", () => ${check(`m.f${n}(1)`)});`)}`],
});
const required = (m) => `const m = require("./src/m${m}.js");`;
const asserted = (call) => `require("node:assert").equal(${call}, 16)`;
const java = (annotation) => ({
  source: (m) => [
    `src/main/java/M${m}.java`,
    `class M${m} {\n${each((n) => braced(`static int f${n}(int x)`))}\n}`,
  ],
  tests: (m) => [
    `src/test/java/M${m}Test.java`,
    `public class M${m}Test {\n${each((n) => `@${annotation} public void t${n}() { M${m}.f${n}(1); }`)}\n}`,
  ],
});

/**
 * Each adds to the runner's project in test/samples. `source` and `tests` give one module's file and text: 20 functions,
 * each with a test. `tool` measures them in the mode that `mode` names, and writes a report.
 */
export const SUITES = {
  vitest: {
    ...javascript((m) => `import { expect, it } from "vitest";\nimport * as m from "./src/m${m}.js";`),
    source: (m) => [`src/m${m}.js`, each((n) => braced(`export function f${n}(x)`))],
    modules: path.join(TOOLS, "vitest4-coverage", "node_modules"),
    tool: "node_modules/.bin/vitest run --coverage --coverage.reporter=lcovonly",
  },
  jest: { ...javascript(required), tool: "node_modules/.bin/jest --coverage --coverageReporters=lcovonly" },
  mocha: {
    ...javascript(required, asserted),
    tool: "node_modules/.bin/c8 -r lcovonly node_modules/.bin/mocha *.test.js",
  },
  node: {
    ...javascript((m) => `const { it } = require("node:test");\n${required(m)}`, asserted),
    tool: "node --test --experimental-test-coverage --test-reporter=lcov",
  },
  go: {
    source: (m) => [`m${m}/m.go`, `package m\n${each((n) => braced(`func F${n}(x int) int`))}`],
    tests: (m) => [
      `m${m}/m_test.go`,
      `package m\nimport "testing"\n${each((n) => `func Test${n}(t *testing.T) { F${n}(1) }`)}`,
    ],
    tool: "go test -count=1 -coverpkg=./... -coverprofile=cover.out ./...",
  },
  cargo: {
    source: (m) => [`src/m${m}.rs`, each((n) => braced(`pub fn f${n}(mut x: i32) -> i32`))],
    tests: (m) => [`tests/m${m}.rs`, each((n) => `#[test]\nfn t${n}() { p::m${m}::f${n}(1); }`)],
    more: (all, project) => ({
      "src/lib.rs": `#![allow(unused)]\n${all.map((m) => `pub mod m${m};\n`).join("")}`,
      // The tool leaves doc tests out.
      "Cargo.toml": `${project.read("Cargo.toml")}[lib]\ndoctest = false\n`,
    }),
    needs: ["cargo-llvm-cov"],
    // It would otherwise build the crate anew each time.
    tool: "cargo llvm-cov --no-clean --lcov",
  },
  gradle: {
    ...java("org.junit.Test"),
    more: (_, project) => ({
      "build.gradle": `${project.read("build.gradle")}
        repositories { mavenLocal() }
        configurations { agent }
        dependencies { agent 'org.jacoco:org.jacoco.agent:0.8.14:runtime' }
        if (hasProperty('measure')) test.jvmArgs "-javaagent:\${configurations.agent.singleFile}"`,
    }),
    needs: [path.join(TOOLS, "jacoco")],
    mode: "plain, the agent alone",
    tool: "gradle cleanTest test -Pmeasure",
  },
  maven: {
    ...java("org.junit.jupiter.api.Test"),
    more: (_, project) => ({
      "pom.xml": project
        .read("pom.xml")
        .replace("<argLine>", "<argLine>@{argLine} ")
        .replace("<properties>", "<properties><argLine/>"),
    }),
    needs: [path.join(TOOLS, "jacoco")],
    tool: `mvn ${JACOCO}:prepare-agent test ${JACOCO}:report`,
  },
  rspec: {
    source: (m) => [
      `lib/m${m}.rb`,
      `module M${m}\n${each((n) => `def self.f${n}(x)\nx = 0 if x < 0\n${steps((k) => `x += ${k}`)}\nend`)}\nend`,
    ],
    tests: (m) => [
      `spec/m${m}_spec.rb`,
      `require "m${m}"\nRSpec.describe M${m} do\n${each((n) => `it("t${n}") { expect(M${m}.f${n}(1)).to eq 16 }`)}\nend`,
    ],
    more: () => ({ "measure.rb": 'require "simplecov"\nSimpleCov.start { enable_coverage :branch }\n' }),
    tool: "rspec --require ./measure.rb",
  },
  phpunit: {
    source: (m) => [
      `src/M${m}.php`,
      `<?php class M${m} {\n${each((n) => braced(`static function f${n}($x)`, "$x"))}\n}`,
    ],
    tests: (m) => [
      `tests/M${m}Test.php`,
      `<?php require_once "src/M${m}.php";\nclass M${m}Test extends PHPUnit\\Framework\\TestCase {\n` +
        `${each((n) => `function test${n}() { $this->assertSame(16, M${m}::f${n}(1)); }`)}\n}`,
    ],
    more: () => ({ "pcov/on.ini": "pcov.enabled=1\n" }),
    needs: [path.join(TOOLS, "php-coverage")],
    env: { PHP_INI_SCAN_DIR: `:${path.join(TOOLS, "php-coverage", "pcov")}:pcov` },
    mode: "by test",
    tool: "phpunit --coverage-filter src --coverage-clover clover.xml",
  },
};
