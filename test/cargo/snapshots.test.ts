import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, needs, TOOLS, test } from "../support/index.ts";
import { needsCargo } from "./project.ts";

needsCargo("cargo-insta");

const SAMPLE = path.join(TOOLS, "insta");
const snapshot = "---\nsource: src/lib.rs\n---\nold\n";
const tested = (name: string): string => `
#[test]
fn ${name}() {
    insta::assert_snapshot!("new");
    insta::assert_snapshot!(
        "new",
        @"old ${name}"
    );
}`;

test("only the chosen test's snapshots are rewritten, in files and inline", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, SAMPLE);
  for (const name of ["Cargo.toml", "Cargo.lock"])
    project.write({ [name]: readFileSync(path.join(SAMPLE, name)) });
  project.write({
    "src/lib.rs": `mod other;${tested("chosen")}${tested("sibling")}\n`,
    "src/other.rs": '#[test]\nfn pending() { insta::assert_snapshot!("new", @"old"); }\n',
    "src/snapshots/p__chosen.snap": snapshot,
    "src/snapshots/p__sibling.snap": snapshot,
  });
  await editor.start();
  await editor.discover();
  const env = { CARGO_NET_OFFLINE: "true", INSTA_UPDATE: "new" };
  await editor.run(project.path("src/other.rs"), { env });
  await editor.run(project.path("src/lib.rs::chosen"), {
    update_snapshots: true,
    env: { CARGO_NET_OFFLINE: "true" },
  });

  expect(await editor.messages()).toBe("");
  expect(await editor.tree()).toContain("✓ chosen");
  expect(project.read("src/snapshots/p__chosen.snap")).toMatch(/\nnew\n$/);
  expect(project.read("src/snapshots/p__sibling.snap")).toBe(snapshot);
  expect(project.read("src/lib.rs").match(/@".*"/g)).toEqual(['@"new"', '@"old sibling"']);
  expect(project.read("src/other.rs")).toContain('@"old"');
  expect(project.read("src/.other.rs.pending-snap")).toContain("new");
});
