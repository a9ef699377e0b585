import { chmodSync, symlinkSync } from "node:fs";
import { expandGlobs } from "../../src/adapters/shared/globs.ts";
import { wordsOf } from "../../src/adapters/shared/options.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { decodeText } from "../../src/base/text.ts";
import { parseEnv } from "../../src/run/engine/env-syntax.ts";
import { findProgram } from "../../src/run/processes/programs.ts";
import { expect, test } from "../support/index.ts";

test("a file is the same text in each encoding, whatever HTML it holds", () => {
  const text = `// é\r\n${" ".repeat(64)}const page = '<meta charset="koi8-r">';`;
  const marked = `\uFEFF${text}`;
  const files = [
    Buffer.from(text),
    Buffer.from(text, "latin1"),
    Buffer.from(marked),
    Buffer.from(marked, "utf16le"),
  ];
  for (const bytes of files) expect(decodeText(bytes)).toBe(text);
  expect(decodeText(Buffer.alloc(0))).toBe("");
});

test("an option is split at spaces outside quotes, and nothing is expanded", () => {
  const words = ["C:\\bin\\", "-run=^T(A|B)$", "$HOME", "#1", "*.py", "100%25", "a;b>c&", "é!"];
  expect(wordsOf(words.join(" "))).toEqual(words);
  expect(wordsOf(`-k "a or 'b'" --x='y z' ""`)).toEqual(["-k", "a or 'b'", "--x=y z", ""]);
  expect(() => wordsOf('-k "a')).toThrow("A quote is not closed");
});

test("an env file's quotes end where they seem to", () => {
  const lines = ["A='C:\\dir\\'", "B='x' # 'y'", 'C="a" b', "A=${B}${A}", "D: 1", "E= # note", "F=#1", "?"];
  const { variables, strayLines } = parseEnv(".env", lines.join("\n"), () => undefined);
  expect(Object.fromEntries(variables)).toEqual({
    A: "xC:\\dir\\",
    B: "x",
    C: '"a" b',
    D: "1",
    E: "",
    F: "#1",
  });
  expect(strayLines).toEqual([8]);
  expect(() => parseEnv(".env", 'A="1\n2"\nB="open\nC="x"', () => undefined)).toThrow(
    ".env:3: the quote of B",
  );
});

test("a program is found from the process's folder, on its own PATH", ({ project }) => {
  project.write({ "plain/tool": "", "folder/tool/file": "", "bin/tool": "" });
  chmodSync(project.path("bin/tool"), 0o755);
  expect(findProgram("tool", project.root, { PATH: "plain:folder:bin" })).toBe(project.path("bin/tool"));
  expect(findProgram("./bin/tool", project.root, {})).toBe(project.path("bin/tool"));
  expect(findProgram("sh", project.root, {})).toBeUndefined();
});

test("globs reach any depth, from a folder of any name, but no installed package", ({ project }) => {
  const deep = "libs/1/2/3/4/5/6/package.json";
  const names = [
    deep,
    "libs/old/package.json",
    "libs/node_modules/x/package.json",
    "libs/.cache/package.json",
  ];
  project.write(Object.fromEntries([...names, "../beside/a/x"].map((name) => [`[app] (1)/${name}`, ""])));
  const dir = project.path("[app] (1)");
  const found = (...globs: string[]) => expandGlobs(new ProjectFiles(), dir, globs);
  expect(found("./libs/**/package.json", "!libs/old/*")).toEqual([`${dir}/${deep}`]);
  symlinkSync(project.path("beside/a"), `${dir}/libs/linked`);
  expect(found(`${dir}/libs/*/`)).toEqual(["1", "linked", "old"].map((name) => `${dir}/libs/${name}`));
  expect(found(".", "missing", "missing/*", "../beside/*")).toEqual([dir, project.path("beside/a")]);
});
