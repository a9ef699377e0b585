import { chmodSync } from "node:fs";
import { expect } from "../support/index.ts";
import { ranBy } from "../support/ran.ts";
import { RAN, test } from "./support.ts";

const spec = (name: string) => `${RAN}\nRSpec.describe("g") { it("${name}") { ran "${name}" } }\n`;

test("the cursor in a call that makes examples runs those, and no neighbour", async ({ editor, project }) => {
  project.write({
    ".rspec": "--require helper\n",
    "spec/helper.rb": `
      ${RAN}
      module Dsl
        def verify!(name) = it(name) { ran name }
        def note(*) = nil
      end
      RSpec.configure { |c| c.extend Dsl; c.alias_example_group_to :route }
      RSpec.shared_examples("far") { it("far") { ran "far" } }
    `,
    "spec/a_spec.rb": `
      RSpec.describe "api" do
        it("listed") { ran "listed" }
        route "/one" do
          note "a header"
          verify! "first"
          verify! "second"
        end
        include_examples "far"
        shared_examples "near" do
          it("a") { ran "a" }
          it("b") { ran "b" }
        end
        it_behaves_like "near"
        context "inner" do
          note "nothing"
          it("inside") { ran "inside" }
        end
        it("last") { ran "last" }
        def helper = 1
      end
    `,
  });
  const at = (line: number) => ranBy(editor, project, "spec/a_spec.rb", line);
  expect(await at(6)).toEqual(["second"]);
  expect(await at(4)).toEqual(["first", "second"]);
  expect(await at(8)).toEqual(["far"]);
  expect(await at(11)).toEqual(["b"]);
  expect((await editor.position("second"))?.result?.status).toBe("passed");
  expect(await editor.messages()).toBe("");
  expect(await at(15)).toEqual(["inside"]);
  expect(await editor.messages()).toContain("all of inner runs");
});

test("the suite is what RSpec collects, and any spec runs when asked for", async ({ editor, project }) => {
  project.write({
    ".rspec": "--require helper\n",
    ".gitignore": "generated_spec.rb\n",
    "spec/helper.rb": `
      RSpec.configure { |c| c.pattern = "**/*_{spec,story}.rb" }
      def made(name) = RSpec.describe(name) { it(name) { ran name } }
    `,
    "spec/a_spec.rb": `${spec("a")}made "by a helper"\n`,
    "spec/b_story.rb": spec("story"),
    "spec/generated_spec.rb": spec("generated"),
    "spec/odd.rb": spec("odd"),
    "examples/sample_spec.rb": spec("sample"),
  });
  expect(await ranBy(editor, project, project.root)).toEqual(["a", "by a helper", "generated", "story"]);
  expect((await editor.position("story"))?.result?.status).toBe("passed");
  expect(await ranBy(editor, project, "spec/a_spec.rb", 3)).toEqual(["by a helper"]);
  expect(await ranBy(editor, project, "spec/odd.rb")).toEqual(["odd"]);
});

test("the binstub and the Rake task's flags start it", async ({ editor, project }) => {
  project.write({
    "bin/rspec":
      '#!/usr/bin/env ruby\nENV["FROM"] = "stub"\nrequire "rspec/core"\nRSpec::Core::Runner.invoke\n',
    Rakefile: `
      RSpec::Core::RakeTask.new(:spec) do |t|
        t.rspec_opts = ["-I support", "--require extra"]
        t.rspec_opts = "--tag never" if ENV["NEVER"]
      end
    `,
    "support/extra.rb": RAN,
    "spec/a_spec.rb": 'RSpec.describe("g") { it("t") { ran ENV["FROM"] } }\n',
  });
  chmodSync(project.path("bin/rspec"), 0o755);
  expect(await ranBy(editor, project, project.root)).toEqual(["stub"]);
});

test("SimpleCov's threshold fails the suite, and is a notice after a part", async ({ editor, project }) => {
  project.write({
    ".rspec": "--require helper\n",
    "spec/helper.rb": 'require "simplecov"\nSimpleCov.start { minimum_coverage 100 }\nrequire "sum"\n',
    "lib/sum.rb": "def sum\n  1 + 1\nend\n",
    "spec/a_spec.rb": spec("a"),
  });
  await editor.run("spec/a_spec.rb");
  expect((await editor.position("a_spec.rb"))?.result?.status).toBe("passed");
  expect(await editor.messages()).toMatch(/Only part of the suite ran.*below the expected minimum/);
  await editor.run(project.root);
  expect((await editor.rows()).find(({ id }) => id === project.root)?.result?.status).toBe("failed");
});

test("an example that is defined while the suite runs gets a place", async ({ editor, project }) => {
  project.write({
    "spec/a_spec.rb": `
      RSpec.describe "g" do
        it "passes" do
          RSpec.describe("late") { it("fails") { raise "no" } }.run(RSpec.configuration.reporter)
        end
      end
    `,
  });
  await editor.run("spec/a_spec.rb");
  expect((await editor.position("late", "fails"))?.result?.status).toBe("failed");
  expect((await editor.position("passes"))?.result?.status).toBe("passed");
});

test("where RSpec lacks what the reporter needs, its JSON is used, and that is said once", async ({
  editor,
  project,
}) => {
  project.write({
    ".rspec": "--require helper\n",
    "spec/helper.rb": `${RAN}\nRSpec::Core::FilterManager.remove_method(:add_ids)\n`,
    "spec/a_spec.rb": `
      RSpec.describe "g" do
        it("passes") { ran "passes" }
        it("fails") { ran "fails"; raise "no" }
      end
    `,
  });
  expect(await ranBy(editor, project, "spec/a_spec.rb", 2)).toEqual(["passes"]);
  expect(await ranBy(editor, project, project.root)).toEqual(["fails", "passes"]);
  expect((await editor.position("fails"))?.result).toMatchObject({ status: "failed", errors: [{ line: 2 }] });
  expect((await editor.messages()).match(/has no FilterManager#add_ids/g)).toHaveLength(1);
});
