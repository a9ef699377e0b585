import { chmodSync } from "node:fs";
import path from "node:path";
import { GRADLE_JUNIT, GRADLE_PROPERTIES, JARS, JVM_ENV } from "../jvm/builds.ts";
import { type Project, ROOT } from "../support/index.ts";

/** A project for one third-party adapter. Each has tests that pass and fail. */
export interface Trial {
  /** The Lua for `adapters`. */
  adapter: string;
  /** Lua to run before `setup`. */
  prelude?: string;
  /** What the adapter throws in a run of the suite, on upstream too. */
  suiteError?: string;
  checkouts: string[];
  needs: string[];
  write(project: Project): void;
  env?: Record<string, string | undefined>;
  /** Run in turn after the whole suite: a file, then the test at a line of it. */
  file: string;
  line: number;
}

const PYTHON = {
  "pytest.ini": "",
  "tests/test_a.py": `
    import pytest

    def test_passes():
        pass

    class TestGroup:
        def test_fails(self):
            assert 1 == 2

        @pytest.mark.skip
        def test_skips(self):
            pass

    @pytest.mark.parametrize("n", [1, 2])
    def test_odd(n):
        assert n % 2`,
  "tests/more/test_b.py": "def test_b():\n    pass\n",
};

function javascript(runner: string, extension: string, header: string): Omit<Trial, "adapter"> {
  return {
    checkouts: [`neotest-${runner}`],
    needs: [path.join(ROOT, "node_modules/.bin", runner)],
    write(project) {
      project.link("node_modules", path.join(ROOT, "node_modules"));
      project.write({
        "package.json": `{ "devDependencies": { "${runner}": "*" } }`,
        [`${runner}.config.js`]: "module.exports = {};",
        [`src/a.test.${extension}`]: `
          ${header}
          describe("group", () => {
            it("passes", () => {});
            it("fails", () => {
              expect(1).toBe(2);
            });
            it.skip("skips", () => {});
          });
          it.each([1, 2])("odd %i", (n) => {
            expect(n % 2).toBe(1);
          });`,
        [`src/more/b.test.${extension}`]: `${header}\nit("b", () => {});\n`,
      });
    },
    file: `src/a.test.${extension}`,
    line: 4,
  };
}

export const TRIALS: Record<string, Trial> = {
  "neotest-python": {
    adapter: `require("neotest-python")({ pytest_discover_instances = true })`,
    checkouts: ["neotest-python"],
    needs: ["pytest"],
    write: (project) => project.write(PYTHON),
    file: "tests/test_a.py",
    line: 7,
  },
  "neotest-jest": {
    adapter: `require("neotest-jest")({ jest_test_discovery = true })`,
    ...javascript("jest", "js", "// jest"),
  },
  "neotest-vitest": {
    adapter: `require("neotest-vitest")`,
    ...javascript("vitest", "js", 'import { describe, expect, it } from "vitest";'),
  },
  "neotest-golang": {
    adapter: `require("neotest-golang")({ go_test_args = { "-v", "-count=1" } })`,
    checkouts: ["neotest-golang"],
    needs: ["go"],
    write: (project) =>
      project.write({
        "go.mod": "module example.com/m\n\ngo 1.21\n",
        "a_test.go": `
          package main

          import "testing"

          func TestPasses(t *testing.T) {}

          func TestGroup(t *testing.T) {
            t.Run("fails", func(t *testing.T) { t.Error("no") })
            t.Run("skips", func(t *testing.T) { t.Skip() })
            t.Run("passes", func(t *testing.T) {})
          }`,
        "more/b_test.go": 'package more\n\nimport "testing"\n\nfunc TestB(t *testing.T) {}\n',
      }),
    file: "a_test.go",
    line: 8,
  },
  "neotest-rspec": {
    adapter: `require("neotest-rspec")({ rspec_cmd = function() return { "rspec" } end })`,
    checkouts: ["neotest-rspec"],
    needs: ["rspec"],
    write: (project) =>
      project.write({
        ".rspec": "",
        "spec/a_spec.rb": `
          RSpec.describe "group" do
            it "passes" do
            end
            it "fails" do
              expect(1).to eq(2)
            end
            it "skips" do
              skip
            end
          end`,
        "spec/more/b_spec.rb": 'RSpec.describe "more" do\n  it "b" do\n  end\nend\n',
      }),
    file: "spec/a_spec.rb",
    line: 4,
  },
  "neotest-gradle": {
    adapter: `require("neotest-gradle")`,
    checkouts: ["neotest-gradle"],
    needs: ["gradle", JARS],
    env: JVM_ENV,
    // For a failed test it reads the position that was run as a source file.
    suiteError: "EISDIR",
    write(project) {
      project.write({
        "build.gradle": GRADLE_JUNIT,
        "settings.gradle": "",
        "gradle.properties": GRADLE_PROPERTIES,
        // The adapter asks for `properties --property`, which older Gradles lack, so the wrapper answers.
        gradlew: `
          #!/bin/sh
          [ "$3" = properties ] && exec echo "testResultsDir: $2/build/test-results"
          exec gradle --offline "$@"`,
        "src/test/java/example/SumTest.java": `
          package example;

          import org.junit.*;

          public class SumTest {
            @Test public void passes() {}

            @Test public void fails() {
              Assert.assertEquals(3, 1 + 1);
            }
          }`,
      });
      chmodSync(project.path("gradlew"), 0o755);
    },
    file: "src/test/java/example/SumTest.java",
    line: 9,
  },
  "neotest-plenary": {
    adapter: `require("neotest-plenary")`,
    checkouts: ["neotest-plenary"],
    needs: [],
    write: (project) =>
      project.write({
        "lua/thing.lua": "return {}",
        "tests/a_spec.lua": `
          describe("group", function()
            it("passes", function() end)
            it("fails", function()
              assert.equal(1, 2)
            end)
          end)`,
        "tests/more/b_spec.lua": 'describe("more", function()\n  it("b", function() end)\nend)\n',
      }),
    file: "tests/a_spec.lua",
    line: 3,
  },
  "neotest-vim-test": {
    // Upstream's second Neovim lacks vim-test, and its discovery then never ends.
    prelude: `require("neotest.lib").subprocess.init = function() end`,
    adapter: `require("neotest-vim-test")`,
    checkouts: ["neotest-vim-test", "vim-test"],
    needs: ["pytest"],
    write: (project) => project.write(PYTHON),
    file: "tests/test_a.py",
    line: 7,
  },
};
