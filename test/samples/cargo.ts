import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";

export default {
  needs: ["cargo"],
  write: (project) =>
    project.write({
      "Cargo.toml": '[package]\nname = "p"\nversion = "0.1.0"\nedition = "2021"\n',
      "src/lib.rs": `
        #[test]
        fn passes() {}

        #[test]
        fn fails() {
            println!("from the test");
            assert_eq!(1 + 1, 3);
        }

        #[test]
        #[ignore = "later"]
        fn skips() {}
      `,
    }),
  file: "src/lib.rs",
  tree: dedent(`
    ✗ src
      ✗ lib.rs
        ✓ passes
        ✗ fails
        - skips`),
  failing: { name: "fails", line: 7 },
} satisfies Sample;
