import { describe } from "vitest";
import { expect, test } from "../support/index.ts";
import { shownIn } from "../support/shown-values.ts";
import { manifest, needsCargo } from "./project.ts";

describe.for(["cargo test", "nextest"])("with %s", (runner) => {
  const config = runner === "nextest" ? { ".config/nextest.toml": "" } : undefined;
  needsCargo(...(config ? ["cargo-nextest"] : []));

  test("dbg! shows beside its line, once, by test", async ({ editor, project }) => {
    project.write({
      ...config,
      "Cargo.toml": manifest("p"),
      "src/lib.rs": `
        pub fn double(n: i32) -> i32 { dbg!(n * 2) }
        #[test] fn passes() { double(1); dbg!(Some(1)); }
        #[test] fn fails() { assert_eq!(double(2), 0); }`,
    });
    await editor.run(project.path("src/lib.rs"));
    expect((await shownIn(editor, "src/lib.rs", "log")).sort()).toEqual([
      "1 fails: n * 2 = 4",
      "1 passes: n * 2 = 2",
      "2 passes: Some(1) = Some(\n    1,\n)",
    ]);
  });
});
