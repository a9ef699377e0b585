import { abridge } from "../../src/adapters/runners/cargo/abridge.ts";
import { dedent, expect, test } from "../support/index.ts";
import { manifest } from "./project.ts";

const SOURCE = `${dedent(`
  /// \`\`\`
  /// f();
  /// \`\`\`
  pub fn f<'a>(_: [u8; 2], _: fn(&'a str)) {
      #[test]
      fn never_run() {}
      let _ = ('}', r#"" } "#, c"{"); /* /* } */ } */
  }

  #[cfg(test)]
  mod tests {
      fn helper() {}

      #[test]
      // A comment between.
      #[ignore]
      fn one() {
          helper(); }

      #[cfg_attr(not(miri), test)]
      fn two() {}

      #[cfg_attr(all(unix, test), allow(unused))]
      fn three() {}
  }

  mod plain {
      fn other() {}
  }
`)}\n`;

test("a byte-order mark, CRLF, Latin-1 and a large size change no position", async ({ editor, project }) => {
  const filler = `fn pad() {\n${'    let _ = "}";\n'.repeat(400)}}\n`;
  expect(abridge(SOURCE + filler)).not.toMatch(/let _|never_run/);
  project.write({
    "Cargo.toml": `\uFEFF${manifest("p", '[lib]\npath = "code/a.rs"\n').replaceAll("\n", "\r\n")}`,
    "code/a.rs": SOURCE,
    "code/b.rs": `\uFEFF${SOURCE.replaceAll("\n", "\r\n")}`,
    "code/c.rs": Buffer.from(`${SOURCE}// é\n`, "latin1"),
    "code/d.rs": SOURCE + filler,
    "code/none.rs": "fn f() {}\n",
    "build.rs": 'fn main() { std::fs::write("built", "").unwrap() }\n',
  });
  await editor.discover();
  const rows = await editor.rows();
  const files = rows.filter(({ type }) => type === "file");
  const outlines = files.map((file) =>
    rows.filter((row) => row.path === file.path && row !== file).map(({ name, range }) => [name, range]),
  );
  const expected = [
    ["f (doc)", [0, 0, 2, 7]],
    ["tests", [10, 0, 24, 1]],
    ["one", [16, 4, 17, 19]],
    ["two", [20, 4, 20, 15]],
  ];
  expect(outlines).toEqual([expected, expected, expected, expected]);
  expect(project.has("target")).toBe(false);
});
