import fc from "fast-check";
import { dedent, expect } from "../support/index.ts";
import { ranBy } from "../support/ran.ts";
import { RAN, test } from "./support.ts";

test("loops, shared groups and crowded lines run one example at a time", async ({ editor, project }) => {
  const spec = `
    ${RAN}
    RSpec.configure { |c| c.filter_run_excluding :slow; c.order = :defined }
    RSpec.configure { |c| c.run_all_when_everything_filtered = true } if RSpec::Core::Version::STRING < "4"
    RSpec.shared_examples "sized" do |n|
      context("inner") { it("fits") { ran "fits #{n}" } }
    end
    RSpec.describe "a" do
      it("left") { ran "left" }; it("right") { ran "right" }
      it "long",
         key: 1 do
        ran "long"
      end
      it("slow", :slow) { ran "slow" }
      %w[x y].each do |db|
        context "on #{db}" do
          it("works") { ran db; expect(db).to eq "x" }
        end
      end
      2.times { |n| it("same") { ran "same #{n}" } }
      it_behaves_like "sized", 1
      it_behaves_like "sized", 2
    end
  `;
  project.write({ "spec/a_spec.rb": spec });
  await editor.run("spec/a_spec.rb");
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ spec
        ✗ a_spec.rb
          ✗ a
            ✓ left
            ✓ right
            ✓ long
            · slow
            ✗ on #{db}
              ✗ works
                ✓ on x
                ✗ on y
            ✓ same
              ✓ #1
              ✓ #2
            ✓ behaves like sized
              ✓ inner
                ✓ fits
            ✓ behaves like sized
              ✓ inner
                ✓ fits`),
  );
  const ran = (id: string) => ranBy(editor, project, project.path(`spec/a_spec.rb::a::${id}`));
  expect(await ran("right")).toEqual(["right"]);
  expect(await ran("long")).toEqual(["long"]);
  expect(await ran("slow")).toEqual(["slow"]);
  expect(await ran("on #{db}")).toEqual(["x", "y"]);
  expect(await ran("same::#2")).toEqual(["same 1"]);
  expect(await ran("behaves like sized#2::inner::fits")).toEqual(["fits 2"]);
  expect(await editor.messages()).toBe("");

  // RSpec's own id for "on y" now belongs to "on x", and "on x" is then gone altogether.
  project.write({ "spec/a_spec.rb": spec.replace("x y", "w x y") });
  expect(await ran("on #{db}::works::on y")).toEqual(["y"]);
  project.write({ "spec/a_spec.rb": spec.replace("x y", "w y") });
  expect(await ran("on #{db}::works::on x")).toEqual([]);
  expect(await editor.messages()).toContain("No test ran");
});

test("a folder runs its own files, and not those of a project nested in it", async ({ editor, project }) => {
  const spec = (name: string) => `${RAN}\nRSpec.describe("g") { it("t") { ran "${name}" } }\n`;
  project.write({
    ".rspec": "--pattern spec/**/*_spec.rb\n",
    "spec/a_spec.rb": spec("a"),
    "spec/[id]/b_spec.rb": spec("b"),
    "spec/models/c_spec.rb": spec("c"),
    "spec/dummy/.rspec": "",
    "spec/dummy/spec/d_spec.rb": spec("d"),
  });
  await editor.discover();
  expect(await ranBy(editor, project, project.path("spec"))).toEqual(["a", "b", "c"]);
  expect(await ranBy(editor, project, project.path("spec/[id]"))).toEqual(["b"]);
  expect(await ranBy(editor, project, project.path("spec/models"))).toEqual(["c"]);
});

test("whatever its title, running one example runs that one only", async ({ editor, project }) => {
  const pieces = [..."\"'`\\ .*+?()[]{}|^$#/-,:\t\né日😀", "::", "a", "a", "#2", "#{x}", "[1:1]", ":3"];
  const title = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 })
    .map((parts) => parts.join(""));
  // Each comes with itself again, and with a title that it begins.
  const titles = fc.sample(title, { seed: 6, numRuns: 4 }).flatMap((text) => [text, text, `${text}a`]);
  const literals = titles.map((text) => JSON.stringify(text).replaceAll("#", "\\#"));
  project.write({
    "spec/a_spec.rb": [
      RAN,
      'RSpec.describe "a", order: :defined do',
      ...literals.map((literal, index) => `it(${literal}) { ran ${index} }`),
      `[${literals}].each_with_index { |title, n| it(title) { ran ${titles.length} + n } }`,
      "end",
    ].join("\n"),
  });
  await editor.run("spec/a_spec.rb");
  const leaves = (await editor.rows()).filter(({ type, name }) => type === "test" && name !== "title");
  expect(leaves.slice(0, titles.length).map(({ name }) => name)).toEqual(titles);
  expect(leaves.map(({ result }) => result?.status)).toEqual(Array(2 * titles.length).fill("passed"));
  for (const [index, { id }] of leaves.entries()) {
    expect(await ranBy(editor, project, id), id).toEqual([String(index)]);
  }
  expect((await editor.rows()).filter(({ type }) => type === "test")).toHaveLength(leaves.length + 1);
  expect(await editor.messages()).toBe("");
});
