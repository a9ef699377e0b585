import { manifest, needsCargo } from "../cargo/project.ts";
import { expect, test } from "../support/index.ts";
import { expectStaleAfterEdits, staleFiles } from "./edits.ts";

needsCargo();

const TEST = "#[test]\nfn passes() {}\n";
const library = (name: string, more = "") =>
  manifest(name, `[lib]\npath = "${name}.rs"\ndoctest = false\n${more}`);

test("a package depends on its dependencies, what is compiled in, and all data", async ({
  editor,
  project,
}) => {
  project.write({
    ".gitignore": "target\nCargo.lock\nignored.txt\n",
    "Cargo.toml": '[workspace]\nresolver = "2"\nmembers = ["app", "base", "lone", "tool", "starts"]\n',
    "notes.txt": "",
    "ignored.txt": "",
    "shared/with space.rs": "",
    "shared/schema.rs": "",
    "../outside/Cargo.toml": library("outside"),
    "../outside/outside.rs": "",
    "base/Cargo.toml": library("base", '[dependencies]\noutside = { path = "../../outside" }'),
    "base/base.rs": `pub const TEXT: &str = include_str!("../ignored.txt");\n${TEST}`,
    "app/Cargo.toml": library("app", '[dependencies]\nbase = { path = "../base" }'),
    "app/app.rs": TEST,
    "app/build.rs": 'fn main() { println!("cargo:rerun-if-changed=../shared/schema.rs"); }',
    "lone/Cargo.toml": library("lone"),
    "lone/lone.rs": `#[path = "../shared/with space.rs"]\nmod shared;\n${TEST}`,
    "tool/Cargo.toml": manifest("tool"),
    "tool/src/main.rs": "fn main() {}",
    "tool/tests/cli.rs": TEST,
    "starts/Cargo.toml": library("starts"),
    "starts/starts.rs": '#[test]\nfn starts() { std::process::Command::new("true").status().unwrap(); }',
  });
  await editor.run({ suite: true });
  expect(await editor.tree()).not.toMatch(/[✗·]/);
  const and = (...names: string[]) => [...names, "starts"].sort().map((name) => `${name}.rs`);
  await expectStaleAfterEdits(editor, {
    "app/app.rs": and("app"),
    "base/base.rs": and("app", "base"),
    "../outside/outside.rs": and("app", "base"),
    "shared/with space.rs": and("lone"),
    "shared/schema.rs": and("app"),
    "tool/src/main.rs": and("cli"),
    "notes.txt": and("app", "base", "cli", "lone"),
  });
  project.write({ "lone/tests/alone.rs": TEST });
  await editor.run({ suite: true });
  await editor.run("lone/tests/alone.rs");
  await expectStaleAfterEdits(editor, {
    "tool/src/main.rs": and("alone", "cli", "lone"),
    "app/app.rs": and("app"),
  });
  project.write({ "ignored.txt": "changed" });
  await expect.poll(() => staleFiles(editor)).toEqual(expect.arrayContaining(["app.rs", "base.rs"]));
});
