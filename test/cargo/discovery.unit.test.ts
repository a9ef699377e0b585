import { rulesOut } from "../../src/adapters/runners/cargo/cfg.ts";
import { mountsOf } from "../../src/adapters/runners/cargo/modules.ts";
import { relatedFiles } from "../../src/adapters/runners/cargo/related.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, test } from "../support/index.ts";
import { manifest } from "./project.ts";

test("modules are found as the compiler finds them", ({ project }) => {
  project.write({
    "lib.rs": `
      // mod commented;
      const TEXT: &str = "mod quoted;";
      pub(crate) mod a;
      mod inline { mod b; #[path = "x.rs"] mod c; }
      wrapped! { mod r#type; }
      #[cfg_attr(windows, path = "win.rs")]
      mod sys;
      #[path = "lib.rs"]
      mod again;
    `,
    "a.rs": 'mod nested;\n#[path = "beside.rs"]\nmod named;\n',
    ...Object.fromEntries(
      ["commented", "quoted", "a/nested/mod", "beside", "inline/b", "inline/x", "type", "win", "sys"].map(
        (name) => [`${name}.rs`, ""],
      ),
    ),
  });
  const mounts = mountsOf(project.path("lib.rs")).map(
    ({ file, names }) => `${names.join("::")} ${file.slice(project.root.length)}`,
  );
  expect(mounts).toEqual([
    " /lib.rs",
    "a /a.rs",
    "a::nested /a/nested/mod.rs",
    "a::named /beside.rs",
    "inline::b /inline/b.rs",
    "inline::c /inline/x.rs",
    "r#type /type.rs",
    "sys /win.rs",
    "sys /sys.rs",
  ]);
});

test.for([
  ["windows", true],
  ["not(unix)", true],
  ['all(test, target_os = "macos")', true],
  ['any(windows, feature = "on")', false],
  ['all(unix, not(feature = "on"))', true],
  ["not(miri)", false],
  ["any(windows, miri)", false],
] as const)("on Linux, cfg(%s) is ruled out: %s", ([condition, expected]) => {
  expect(rulesOut(condition, { os: "linux", features: ["on"] })).toBe(expected);
});

test("a file is related to the modules and local crates that it names, and to Cargo's config", ({
  project,
}) => {
  project.write({
    "Cargo.toml": '[workspace]\n[workspace.dependencies]\nmy-dep = { path = "dep" }\n',
    "dep/Cargo.toml": manifest("my-dep"),
    "dep/src/lib.rs": "",
    "p/Cargo.toml": manifest("p", "[dependencies]\nmy-dep.workspace = true\n"),
    "p/src/lib.rs": "mod a;\nmod used;\nmod idle;\n",
    "p/src/a.rs": "use crate::used::f;\nuse my_dep::g;\n",
    "p/src/used.rs": "",
    "p/src/idle.rs": "",
  });
  const related = relatedFiles(new ProjectFiles(), project.path("p/src/a.rs")).map(({ path }) => path);
  const expected = ["p/src/lib.rs", "p/src/used.rs", "dep/src/lib.rs", "p/Cargo.toml", "Cargo.toml"];
  expect(related).toEqual(expected.map((name) => project.path(name)));
});
