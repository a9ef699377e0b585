import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";

export default {
  needs: ["rspec"],
  write: (project) =>
    project.write({
      ".rspec": "--color\n",
      "spec/a_spec.rb": `
        RSpec.describe "sums" do
          it "passes" do
            expect(1 + 1).to eq 2
          end

          it "fails" do
            puts "from the test"
            expect(1 + 1).to eq 3
          end

          it "skips" do
            skip "later"
          end
        end
      `,
    }),
  file: "spec/a_spec.rb",
  tree: dedent(`
    ✗ spec
      ✗ a_spec.rb
        ✗ sums
          ✓ passes
          ✗ fails
          - skips`),
  failing: { name: "fails", line: 8 },
} satisfies Sample;
