import { dedent, expect } from "../support/index.ts";
import { held, release } from "../support/latch.ts";
import { test } from "./support.ts";

test("each example has its own status, output, duration and errors", async ({ editor, project }) => {
  project.write({
    ".rspec": "--format documentation\n--format json --out report.json\n",
    "lib/tax.rb": 'def tax = raise(ArgumentError, "no rate")\n',
    "spec/shared.rb": 'RSpec.shared_examples("odd") do\n  it { expect(2).to be_odd }\nend\n',
    "spec/a_spec.rb": String.raw`
      require "tax"
      require_relative "shared"
      RSpec.describe "a", order: :defined do
        it "compares" do
          puts "out é"
          warn "err \xff"
          expect("x").to eq "y"
        end
        it("raises") { tax }
        it "aggregates", :aggregate_failures do
          expect(1).to eq 2
          expect(3).to eq 4
        end
        it("is pending") { pending "bug"; raise "still" }
        it("was mended") { pending "bug" }
        it "has no block"
        it("matches output") { expect { system "echo hi" }.to output("hi\n").to_stdout_from_any_process }
        it("mimics") { p :own; puts '{"event":"result","status":"failed"}', "1 example, 1 failure" }
        it("floods") { print "x" * 1_200_000 }
        include_examples "odd"
        context "hooked" do
          after(:context) { raise "cannot clean up" }
          it("passes") {}
        end
      end
    `,
  });
  await editor.start({ env: { LANG: "C", LC_ALL: "C" } });
  await editor.run("spec/a_spec.rb");
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ spec
        ✗ a_spec.rb
          ✗ a
            ✗ compares
            ✗ raises
            ✗ aggregates
            - is pending
            ✗ was mended
            - has no block
            ✓ matches output
            ✓ mimics
            ✓ floods
            ✗ hooked
              ✓ passes
            ✗ expect(2).to be_odd`),
  );
  const result = async (name: string) => (await editor.position(name))?.result;
  expect(await result("compares")).toMatchObject({
    duration_ms: expect.any(Number),
    errors: [{ line: 6, expected: '"y"', actual: '"x"' }],
  });
  expect(await editor.output("compares")).toMatch(/^out é\r?\nerr \uFFFD[\s\S]*Failure\/Error/);
  expect(await editor.output("compares")).not.toContain("neotest_rspec");
  expect((await result("raises"))?.errors).toMatchObject([
    {
      message: "ArgumentError: no rate",
      line: 8,
      frames: [{ path: project.path("lib/tax.rb"), line: 0, name: "tax" }, { line: 8 }],
    },
  ]);
  expect((await result("aggregates"))?.errors).toMatchObject([{ line: 10 }, { line: 11 }]);
  expect((await result("was mended"))?.errors).toMatchObject([{ line: 14 }]);
  expect((await result("expect(2).to be_odd"))?.errors).toMatchObject([{ line: 19 }]);
  expect(await result("hooked")).toMatchObject({ errored: true, errors: [{ line: 21 }] });
  expect(await editor.output("is pending")).toContain("Pending: bug");
  expect(await editor.output("mimics")).toMatch(/^:own[^é]*1 failure\s*$/);
  expect((await editor.output("floods")).length).toBeLessThan(1_000_100);

  expect(await editor.output("a_spec.rb")).toContain("compares (FAILED - 1)");
  expect(JSON.parse(project.read("report.json")).summary).toMatchObject({
    example_count: 11,
    failure_count: 5,
  });
  expect(await editor.messages()).toBe("");
});

test("results stream, and an example that ends the process takes the blame", async ({ editor, project }) => {
  project.write({
    "spec/a_spec.rb": `
      RSpec.describe "a", order: :defined do
        it("first") {}
        it "dies" do
          File.write("a.held", Process.pid)
          sleep 0.01 until File.exist?("a.go")
          exit! 0
        end
        it("never") {}
      end
    `,
  });
  const run = editor.run("spec/a_spec.rb");
  await held(project, "a");
  await expect.poll(editor.tree).toContain("✓ first\n      … dies");
  release(project, "a");
  await run;
  expect(await editor.tree()).toContain("✓ first\n      ✗ dies\n      · never");
  expect(await editor.output("a_spec.rb")).toMatch(/^\S*\./m);
});

test("what does not load shows Ruby's message on the file", async ({ editor, project }) => {
  const fine = 'RSpec.describe("a") { it("t") {} }\n';
  project.write({
    "spec/fine_spec.rb": fine,
    "spec/missing_spec.rb": `${fine}require "no_such_gem"\n`,
    "spec/syntax_spec.rb": `${fine}\n1 +* ]\n`,
  });
  await editor.run(project.root);
  const result = async (name: string) => (await editor.position(name))?.result;
  expect(await result("missing_spec.rb")).toMatchObject({
    errored: true,
    errors: [{ line: 1, message: "LoadError: cannot load such file -- no_such_gem" }],
  });
  expect(await result("syntax_spec.rb")).toMatchObject({ errored: true, errors: [{ line: 2 }] });
  expect(await result("fine_spec.rb")).toBeUndefined();

  project.write({ ".rspec": "--require helper\n" });
  for (const helper of [
    'raise "no database"',
    'RSpec.configure { |c| c.before(:suite) { raise "no database" } }',
  ]) {
    project.write({ "spec/helper.rb": helper });
    await editor.run("spec/fine_spec.rb");
    expect(await result("fine_spec.rb")).toMatchObject({
      errored: true,
      errors: [{ message: expect.stringMatching(/^An error occurred .*no database/) }],
    });
    expect(await result("t")).toBeUndefined();
  }
});
