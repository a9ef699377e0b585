import fc from "fast-check";
import { dedent, expect, test } from "../support/index.ts";
import { GO_MOD, needsGo } from "./project.ts";

needsGo();

const withTests = (...names: string[]) =>
  `package p\n\nimport "testing"\n\n${names.map((name) => `func ${name}(t *testing.T) {}\n`).join("")}`;

test("running one subtest runs that one only, whatever its title", async ({ editor, project }) => {
  const pieces = [
    ..."\"'`\\.*+?()[]{}|^$#-_ \t\n",
    "::",
    "é",
    "日本",
    "😀",
    "\u00a0",
    "\u200b",
    "\x07",
    "a",
    "a",
  ];
  const title = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 })
    .map((parts) => parts.join(""));
  const random = fc.sample(title, { seed: 4, numRuns: 12 });
  const titles = [...random, `${random[0]}x`, "a b", "a_b", "a b", "x", "x/y", "z/", ".", ""];
  project.write({
    ...GO_MOD,
    "a_test.go": `package p

import ("fmt"; "os"; "testing")

var titles = []string{
${titles.map((text) => `${JSON.stringify(text)},`).join("\n")}
}

func note(index int) {
	file, _ := os.OpenFile("ran", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	fmt.Fprintf(file, "%d;", index)
}

func TestListed(t *testing.T) {
	for index, title := range titles {
		t.Run(title, func(t *testing.T) { note(index) })
	}
}

func TestLearned(t *testing.T) {
	for index, title := range titles {
		t.Run(fmt.Sprint(title), func(t *testing.T) { note(100 + index) })
	}
}
`,
  });
  await editor.run(project.root);
  const subtests = async (parent: string) =>
    (await editor.rows()).filter(({ names }) => names.at(-2) === parent);
  const [listed, learned] = [await subtests("TestListed"), await subtests("TestLearned")];
  // Any name that discovery got wrong would have been added by the run, without a range.
  expect(listed.map(({ range, result }) => [range?.[0], result?.status])).toEqual(
    titles.map((_, index) => [index + 5, "passed"]),
  );
  expect(learned).toHaveLength(titles.length);

  for (const [index, text] of titles.entries()) {
    project.remove("ran");
    await editor.run(listed[index]?.id);
    // Go takes the slash for a level, and so cannot reach x/y without entering x.
    const expected = text === "x/y" ? [index - 1, index] : [index];
    expect(project.read("ran"), JSON.stringify(text)).toBe(expected.map((ran) => `${ran};`).join(""));
    if (index % 3 !== 0) continue;
    project.remove("ran");
    await editor.run(learned[index]?.id);
    expect(project.read("ran"), JSON.stringify(text)).toBe(`${100 + index};`);
  }
  expect(await editor.messages()).toBe("");
});

test("a file runs alone, and failed tests of several packages run again without their namesakes", async ({
  editor,
  project,
}) => {
  const logging = (fails: string, passes: string) => `package p

import ("os"; "testing")

func ${fails}(t *testing.T) { os.WriteFile("failed", nil, 0o600); t.Fail() }
func ${passes}(t *testing.T) { os.WriteFile("passed", nil, 0o600) }
`;
  project.write({
    ...GO_MOD,
    "a/a_test.go": logging("TestOne", "TestTwo"),
    "a/b_test.go": withTests("TestOneMore"),
    "b/a_test.go": logging("TestTwo", "TestOne"),
    "c/a_test.go": logging("TestThree", "TestFour"),
  });
  await editor.discover();
  await editor.run(project.path("a/a_test.go"));
  expect((await editor.position("TestOneMore"))?.result).toBeUndefined();
  await editor.run(project.root);
  for (const dir of "abc") for (const mark of ["failed", "passed"]) project.remove(`${dir}/${mark}`);
  await editor.awaitTask('require("neotest").run.run_failed()');
  await expect.poll(() => [..."abc"].map((dir) => project.has(`${dir}/failed`))).toEqual([true, true, true]);
  await expect.poll(editor.tree).not.toContain("…");
  expect([..."abc"].filter((dir) => project.has(`${dir}/passed`))).toEqual([]);
});

test("a row that the test never reaches leaves nothing green", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "a_test.go":
      'package p\nimport "testing"\nfunc TestOne(t *testing.T) {\nif false {\nt.Run("never", nil)\n}\n}\n',
  });
  await editor.run(project.path("a_test.go::TestOne::never"));
  expect(await editor.tree()).toBe("· a_test.go\n  · TestOne\n    · never");
  expect(await editor.messages()).toContain("No test ran for never");
});

test("results go to the file that Go built, and tags come through the arguments", async ({
  editor,
  project,
}) => {
  project.write({
    ...GO_MOD,
    "a_plan9_test.go": withTests("TestSame"),
    "b_test.go": `//go:build !plan9\n\n${withTests("TestSame")}`,
    "c_test.go": withTests("TestSame").replace("package p", "package p_test").replace("{}", "{ t.Skip() }"),
    "slow/a_test.go": `//go:build slow\n\n${withTests("TestSlow")}`,
  });
  await editor.run(project.root);
  expect(await editor.tree()).toBe(
    dedent(`
      · a_plan9_test.go
        · TestSame
      ✓ b_test.go
        ✓ TestSame
      - c_test.go
        - TestSame
      · slow
        · a_test.go
          · TestSlow`),
  );
  expect(await editor.messages()).toBe("");
  await editor.run(project.path("slow/a_test.go"));
  expect(await editor.messages()).toContain("Build constraints leave out a_test.go");
  await editor.run(project.path("slow/a_test.go"), { extra_args: ["-tags", "slow"] });
  expect((await editor.position("TestSlow"))?.result?.status).toBe("passed");
});

test("each module is a root, whether or not go.work uses it", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "go.work": "go 1.20\n\nuse (\n\t.\n\t./used\n)\n",
    "a_test.go": withTests("TestTop"),
    "used/go.mod": "module example.test/used\n\ngo 1.20\n",
    "used/a_test.go": withTests("TestUsed").replace('"testing"', '("testing"; _ "example.test/p/lib")'),
    "lib/lib.go": "package lib\n",
    "unused/go.mod": "module example.test/unused\n\ngo 1.20\n",
    "unused/a_test.go": withTests("TestUnused"),
  });
  await editor.discover();
  const passed = async () =>
    (await editor.rows())
      .filter(({ type, result }) => type === "test" && result?.status === "passed")
      .map(({ name }) => name)
      .sort();
  await editor.run(project.root, { adapter: `go:${project.root}` });
  expect(await passed()).toEqual(["TestTop"]);
  await editor.run(project.path("used/a_test.go"));
  await editor.run(project.path("unused/a_test.go"));
  expect(await passed()).toEqual(["TestTop", "TestUnused", "TestUsed"]);
});
