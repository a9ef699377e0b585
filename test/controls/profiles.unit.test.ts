// biome-ignore-all lint/suspicious/noTemplateCurlyInString: env files refer to variables in this way

import { EnvFiles } from "../../src/run/engine/env-file.ts";
import { commandOf } from "../../src/run/engine/plan.ts";
import { expect, test } from "../support/index.ts";

test("a run's variable keeps the flag that an adapter has added to it", () => {
  const spec = { command: [], cwd: "/", env: { NODE_OPTIONS: "--mine --adapters", COLOR: "10" } };
  expect(commandOf(spec, { env: { NODE_OPTIONS: "--mine", COLOR: "1" } }).env).toEqual({
    ...spec.env,
    COLOR: "1",
  });
});

test("env files are read as people write them", ({ project }) => {
  const lines = [
    "# comment",
    "export A=one # comment",
    "B = 'two ${A} # kept'",
    'C="${A}\\n\\"é\\" ${OUTER} ${UNSET} ${UNSET:-else}"',
    "set -a",
    "D=pass#word$x",
    'E="first',
    "F=inside",
    'last"',
    "G=",
  ];
  const text = `\uFEFF${lines.join("\r\n")}`;
  project.write({ utf8: text, utf16: Buffer.from(text, "utf16le"), open: 'A=1\nB="secret\n', nul: "A=\0" });
  const read = (name: unknown) => new EnvFiles(name, [project.path("sub"), project.root], { OUTER: "outer" });
  for (const name of ["utf8", "utf16"]) {
    expect(read(name).variables).toEqual({
      A: "one",
      B: "two ${A} # kept",
      C: 'one\n"é" outer ${UNSET} else',
      D: "pass#word$x",
      E: "first\nF=inside\nlast",
      G: "",
    });
    expect(read(name).warnings).toEqual([`${project.path(name)}:5 is not NAME=value, and is left out.`]);
  }
  project.write({ latin: Buffer.from("A=é", "latin1") });
  expect(read("latin")).toMatchObject({
    variables: { A: "é" },
    warnings: [expect.stringContaining("Latin-1")],
  });
  expect(() => read("open")).toThrow("open:2: the quote of B is not closed");
  expect(() => read("nul")).toThrow("is not UTF-8");
  expect(() => read(".")).toThrow("is not a plain file");
  expect(() => read(true)).toThrow("must be a path");
});
