import { chmodSync } from "node:fs";
import { describe } from "vitest";
import { expect, test } from "../support/index.ts";
import { manifest, needsCargo, ranBy } from "./project.ts";

const one = (name: string, body = "") => `#[test]\nfn ${name}() { ${body} }\n`;
const CASE = "macro_rules! case { ($name:ident) => { #[test] fn $name() { panic!() } } }\n";

describe.for(["cargo test", "nextest"])("with %s", (runner) => {
  const config = runner === "nextest" ? { ".config/nextest.toml": "" } : undefined;
  needsCargo(...(config ? ["cargo-nextest"] : []));

  test("a workspace runs every member, and its flags move no result", async ({ editor, project }) => {
    project.write({
      ...config,
      "Cargo.toml": '[workspace]\nmembers = ["crates/*"]\ndefault-members = ["crates/a"]\nresolver = "2"\n',
      "crates/a/Cargo.toml": manifest("a", "[features]\nshared = []\n"),
      "crates/a/src/lib.rs": `${one("same")}#[cfg(feature = "shared")]\n${one("unified")}`,
      "crates/a/src/main.rs": `fn main() {}\n${one("same", "panic!()")}`,
      "crates/b/Cargo.toml": manifest(
        "b",
        "[features]\nmore = []\n[dependencies]\na = { path = '../a', features = ['shared'] }\n",
      ),
      "crates/b/src/lib.rs": `${CASE}case!(same);\n`,
      "crates/b/examples/shown.rs": `fn main() {}\n${one("example")}`,
    });
    await editor.run(project.root);
    const statuses = async () =>
      (await editor.rows()).flatMap(({ name, result }) => (name === "same" ? [result?.status] : []));
    expect(await statuses()).toEqual(["passed", "failed", "failed"]);
    expect((await editor.position("example"))?.result).toBeUndefined();

    const args = { extra_args: ["--workspace", "--all-targets", "--features", "more", "-v"] };
    expect(await ranBy(editor, project.root, args)).toContain("shown.rs > example");
    expect(await statuses()).toEqual(["passed", "failed", "failed"]);
    await ranBy(editor, project.path("crates/a/src/lib.rs::same"), args);
    expect(await statuses()).toEqual(["passed", undefined, undefined]);
    expect(await ranBy(editor, project.path("crates/a/src/lib.rs"))).toContain("lib.rs > unified");
    expect(await editor.messages()).toBe("");
  });

  test("the cursor runs a test in a macro, behind a feature, or in a file that a macro brings in", async ({
    editor,
    project,
  }) => {
    project.write({
      ...config,
      "Cargo.toml": manifest("p", "[features]\nextra = []\n"),
      "src/lib.rs": `
        macro_rules! props { ($($item:item)*) => { $($item)* } }
        macro_rules! declare { ($name:ident) => { mod $name; } }
        #[test] fn above() {}
        props! {
            #[test]
            fn first() {}
            #[test]
            fn second() {}
        }
        #[cfg(feature = "extra")]
        #[test] fn gated() {}
        mod tests { include!("checks.rs"); }
        declare!(stray);
        /// \`\`\`
        /// \`\`\`
        pub fn plain() {}
      `,
      "src/checks.rs": one("included"),
      "src/stray.rs": one("declared"),
    });
    await editor.open("src/lib.rs", { line: 7 });
    await editor.run();
    const passed = (await editor.rows()).filter(({ type, result }) => type === "test" && result);
    expect(passed.map(({ name }) => name)).toEqual(["second"]);
    expect(await ranBy(editor, project.path("src/lib.rs::gated"))).toEqual(["lib.rs > gated"]);
    expect(await ranBy(editor, project.path("src/checks.rs"))).toEqual(["checks.rs > included"]);
    expect(await ranBy(editor, project.path("src/stray.rs"))).toEqual(["stray.rs > declared"]);
    expect(await editor.messages()).toBe("");
  });
});

describe("with cargo test", () => {
  needsCargo();

  test("doc tests of a macro and of a harness's padded lines are found, under a member's own config", async ({
    editor,
    project,
  }) => {
    project.write({
      "Cargo.toml": '[workspace]\nmembers = ["p"]\nresolver = "2"\n',
      "p/.cargo/config.toml": '[env]\nKIND = "slow"\n',
      "p/Cargo.toml": manifest("p", '[[test]]\nname = "own"\nharness = false\n'),
      "p/src/lib.rs": `
        macro_rules! documented { ($item:item) => {
            /// \`\`\`
            /// p::f();
            /// \`\`\`
            $item
        } }
        documented! { pub fn f() {} }
      `,
      "p/tests/own.rs": `
        fn main() {
            println!("running 2 tests\\ntest        later  ... ignored\\ntest [{}] marked ... ok", env!("KIND"));
            println!("test result: ok. 1 passed; 0 failed; 1 ignored; 0 measured; 0 filtered out");
        }
      `,
    });
    await editor.open("p/src/lib.rs", { line: 3 });
    await editor.run();
    expect((await editor.position("f (line 7)"))?.result?.status).toBe("passed");
    expect(await ranBy(editor, project.path("p"))).toEqual([
      "lib.rs > f (line 7)",
      "own.rs > later",
      "own.rs > marked",
    ]);
    expect(await editor.messages()).toBe("");
  });
});

describe("with nextest", () => {
  needsCargo("cargo-nextest");

  test("a retry that passes is flaky, and a nextest that refuses our options gives way", async ({
    editor,
    project,
  }) => {
    project.write({
      "Cargo.toml": manifest("p"),
      ".config/nextest.toml": "[profile.default]\nretries = 1\n",
      "src/lib.rs": one("shaky", 'assert_ne!(std::env::var("NEXTEST_ATTEMPT").as_deref(), Ok("1"));'),
      "old/cargo-nextest": `
        #!/bin/sh
        [ "$2" = --version ] && echo "cargo-nextest 0.9.50" && exit
        echo "error: unexpected argument '--no-tests' found" >&2
        exit 2
      `,
    });
    await editor.run(project.path("src/lib.rs"));
    expect((await editor.position("shaky"))?.result).toMatchObject({ status: "passed", flaky: true });

    chmodSync(project.path("old/cargo-nextest"), 0o755);
    const env = { PATH: `${project.path("old")}:${process.env.PATH}` };
    expect(await ranBy(editor, project.path("src/lib.rs"), { env })).toEqual(["lib.rs > shaky"]);
    expect(await editor.messages()).toContain("cargo-nextest 0.9.50 does not take --no-tests");
  });
});
