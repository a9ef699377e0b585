import { describe } from "vitest";
import { dedent, expect, test } from "../support/index.ts";
import { manifest, needsCargo, ranBy } from "./project.ts";

const one = (name: string) => `#[test]\nfn ${name}() {}\n`;

describe.for(["cargo test", "nextest"])("with %s", (runner) => {
  const config = runner === "nextest" ? { ".config/nextest.toml": "" } : undefined;
  needsCargo(...(config ? ["cargo-nextest"] : []));

  test("files, modules and macro-made cases run alone, by their declared paths", async ({
    editor,
    project,
  }) => {
    project.write({
      ...config,
      "Cargo.toml": manifest("my-p"),
      "src/lib.rs": `
        macro_rules! cases { ($($name:ident),*) => { $(#[test] fn $name() {})* } }

        mod outer;
        #[path = "odd/place.rs"]
        mod renamed;

        #[cfg(test)]
        mod tests {
            #[test]
            fn r#match() {}
            #[cfg(windows)]
            #[test]
            fn twin() {}
            #[cfg(not(windows))]
            #[test]
            fn twin() {}
            cases!(made, made_too);
        }
      `,
      "src/outer.rs": `mod inner;\nmod tests {\n${one("made")}}\n`,
      "src/outer/inner.rs": `${one("deep")}#[test]\n#[ignore]\nfn idle() {}\n`,
      "src/odd/place.rs": one("größe"),
      "src/orphan.rs": one("lost"),
      "src/main.rs": `fn main() {}\nmod tests {\n${one("made")}}\n`,
    });
    await editor.discover();
    const ran = (id: string) => ranBy(editor, project.path(`src/${id}`));
    const inLib = ["r#match", "twin", "made", "made_too"].map((name) => `lib.rs > tests > ${name}`);
    expect((await ran("lib.rs::tests")).sort()).toEqual(inLib.sort());
    expect(
      (await editor.rows()).filter(({ name }) => name === "twin").map(({ result }) => result?.status),
    ).toEqual([undefined, "passed"]);
    expect(await ran("lib.rs::tests::made")).toEqual(["lib.rs > tests > made"]);
    expect(await ran("lib.rs::tests::r#match")).toEqual(["lib.rs > tests > r#match"]);
    expect(await ran("outer.rs")).toEqual(["outer.rs > tests > made"]);
    expect(await ran("outer")).toEqual(["inner.rs > deep", "inner.rs > idle"]);
    expect(await ran("odd/place.rs::größe")).toEqual(["place.rs > größe"]);
    expect(await ran("main.rs")).toEqual(["main.rs > tests > made"]);
    expect(await ran("")).toHaveLength(9);
    expect(await editor.messages()).toBe("");
    expect(await ran("orphan.rs")).toEqual([]);
    expect(await editor.messages()).toContain("No crate holds orphan.rs");
  });

  test("a workspace is one root, with every kind of target", async ({ editor, project }) => {
    project.write({
      ...config,
      "Cargo.toml": '[workspace]\nmembers = ["a", "b"]\nexclude = ["apart"]\nresolver = "2"\n',
      "a/Cargo.toml": manifest(
        "a",
        '[features]\nslow = []\n[[test]]\nname = "gated"\nrequired-features = ["slow"]\n',
      ),
      "a/src/lib.rs": `/// \`\`\`\n/// a::f();\n/// \`\`\`\npub fn f() {}\n${one("same")}`,
      "a/tests/gated.rs": one("gated"),
      "a/tests/it/main.rs": "macro_rules! case { ($n:ident) => { #[test] fn $n() {} } }\nmod part;\n",
      "a/tests/it/part.rs": "case!(same);\n",
      "b/Cargo.toml": manifest("b", '[dev-dependencies]\nolder = { package = "b", path = "../apart/b" }\n'),
      "apart/b/Cargo.toml": manifest("b").replace("0.1.0", "0.0.1"),
      "apart/b/src/lib.rs": "",
      "b/src/bin/tool.rs": "fn main() {}\n#[test]\nfn same() {\n    panic!();\n}\n",
      "apart/Cargo.toml": manifest("apart"),
      "apart/src/lib.rs": one("apart"),
    });
    await editor.discover();
    expect(await editor.position("part.rs")).toBeDefined();
    const adapter = `cargo:${project.root}`;
    expect(await ranBy(editor, project.root, { adapter })).toEqual([
      "lib.rs > f (doc)",
      "lib.rs > same",
      "part.rs > same",
      "tool.rs > same",
    ]);
    expect((await editor.position("tool.rs", "same"))?.result?.errors).toMatchObject([{ line: 3 }]);
    expect(await ranBy(editor, project.path("a/tests"))).toEqual(["part.rs > same"]);
    expect(await ranBy(editor, project.path("a/tests/gated.rs"))).toEqual(["gated.rs > gated"]);
    expect(await ranBy(editor, project.path("a/src/lib.rs"))).toEqual(["lib.rs > f (doc)", "lib.rs > same"]);
    expect(await ranBy(editor, project.path("apart/src/lib.rs"))).toEqual(["lib.rs > apart"]);
    expect(await editor.messages()).toBe("");
  });
});

describe("with cargo test", () => {
  needsCargo();

  test.for(["2021", "2024"])(
    "doc tests of edition %s are positions, and run alone",
    async (edition, { editor, project }) => {
      project.write({
        "Cargo.toml": manifest("p", "", edition),
        "README.md": "```\nassert!(true);\n```\n",
        "src/lib.rs": `
        /// \`\`\`
        /// assert_eq!(p::add(1), 3);
        /// \`\`\`
        /// \`\`\`text
        /// not Rust
        /// \`\`\`
        /// \`\`\`ignore
        /// x
        /// \`\`\`
        ///
        /// \`\`\`compile_fail
        /// x
        /// \`\`\`
        pub fn add(n: u8) -> u8 { n + 1 }

        #[doc = include_str!("../README.md")]
        pub struct Pair<T, U>(T, U);

        impl<T, U> Pair<T, U> {
            /** Swaps.
            \`\`\`no_run
            loop {}
            \`\`\`
            */
            pub fn swap() {}
        }
      `,
      });
      await editor.run(project.root);
      expect((await editor.tree()).replace(/✓ .*line.*/, "✓ included")).toBe(
        dedent(`
        ✗ src
          ✗ lib.rs
            ✗ add (doc)
            - add (doc)
            ✓ add (doc)
            ✓ Pair::swap (doc)
            ✓ included`),
      );
      expect((await editor.position("add (doc)"))?.result?.errors).toMatchObject([
        { actual: "2", expected: "3", line: 0 },
      ]);
      const included = (await editor.rows()).at(-1);
      expect(await ranBy(editor, included?.id ?? "")).toEqual([`lib.rs > ${included?.name}`]);
      expect(await ranBy(editor, project.path("src/lib.rs::add (doc)"))).toEqual(["lib.rs > add (doc)"]);
      expect((await editor.position("add (doc)"))?.result?.status).toBe("failed");
      expect(await editor.messages()).toBe("");
    },
  );

  test("attribute macros make tests and cases, and a harness of the project's own gives its file a result", async ({
    editor,
    project,
  }) => {
    project.write({
      "Cargo.toml": manifest(
        "p",
        '[dev-dependencies]\ntokio = { path = "tokio" }\n[[test]]\nname = "own"\nharness = false\n',
      ),
      "tokio/Cargo.toml": manifest("tokio", "[lib]\nproc-macro = true\n"),
      "tokio/src/lib.rs": `
        use proc_macro::TokenStream;
        #[proc_macro_attribute]
        pub fn test(_: TokenStream, item: TokenStream) -> TokenStream {
            format!("#[test] {}", item.to_string().replace("async", "")).parse().unwrap()
        }
        #[proc_macro_attribute]
        pub fn rstest(_: TokenStream, _: TokenStream) -> TokenStream {
            "mod sums { #[test] fn case_1() {} #[test] fn case_2() { panic!() } }".parse().unwrap()
        }
      `,
      "tests/it.rs":
        '#[tokio::test(flavor = "multi_thread")]\nasync fn waits() {}\n\n#[tokio::rstest]\nfn sums() {}\n',
      "tests/own.rs": "fn main() { assert_eq!(std::env::args().count(), 1); }\n",
    });
    await editor.open("tests/it.rs", { line: 4 });
    await editor.run();
    expect((await editor.position("waits"))?.result).toBeUndefined();
    expect((await editor.position("sums"))?.range).toEqual([4, 0, 4, 12]);
    expect((await editor.position("sums", "case_2"))?.result?.status).toBe("failed");
    expect(await ranBy(editor, project.path("tests/it.rs::sums::case_1"))).toEqual(["it.rs > sums > case_1"]);
    await editor.run(project.root, { adapter: `cargo:${project.root}` });
    expect((await editor.position("waits"))?.result?.status).toBe("passed");
    expect((await editor.position("own.rs"))?.result?.status).toBe("passed");
    expect(await editor.messages()).toBe("");
  });
});
