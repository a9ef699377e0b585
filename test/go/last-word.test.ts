import { cpSync } from "node:fs";
import path from "node:path";
import { describe } from "vitest";
import { Crash } from "../../src/adapters/runners/go/crashes.ts";
import { raceErrors } from "../../src/adapters/runners/go/failures.ts";
import { GoModule } from "../../src/adapters/runners/go/module.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { dedent, expect, TOOLS, test } from "../support/index.ts";
import { GO_MOD, needsGo } from "./project.ts";

needsGo();

const source = (imports: string, body: string) =>
  `package p\n\nimport ("testing"; ${imports})\n\n${dedent(body)}\n`;

test("a folder runs what Go finds in it, and Go's verdicts stand whatever the flags", async ({
  editor,
  project,
}) => {
  project.write({
    ...GO_MOD,
    ".git/HEAD": "",
    ".gitignore": "made/\n",
    "a_test.go": source(
      '"fmt"',
      `
      func TestPrints(t *testing.T) { fmt.Print("no newline") }
      func TestMostly(t *testing.T) { t.Run("extra", func(t *testing.T) { t.Skip() }) }
      func TestHalfway(t *testing.T) { t.Run("first", func(t *testing.T) {}); t.Skip() }`,
    ),
    "made/a_test.go": source("", "func TestMade(t *testing.T) { t.Fail() }"),
    "testdata/a_test.go": source("", "func TestFixture(t *testing.T) {}"),
  });
  await editor.run(project.path("testdata/a_test.go"));
  await editor.awaitTask('require("neotest").run.clear()');
  await editor.run(project.root, { extra_args: ["-v", "./..."] });
  expect(await editor.tree()).toBe(
    dedent(`
      ✓ a_test.go
        ✓ TestPrints
        ✓ TestMostly
          - extra
        - TestHalfway
          ✓ first
      ✗ made
        ✗ a_test.go
          ✗ TestMade
      · testdata
        · a_test.go
          · TestFixture`),
  );
  await editor.run(project.path("testdata"));
  expect((await editor.position("TestFixture"))?.result?.status).toBe("passed");
});

test("a crash shows its cause, and fails no bystander", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "fatal/a_test.go": source('"log"', 'func TestFatal(t *testing.T) { log.Fatal("no database") }'),
    "leak/a_test.go": source(
      '"fmt"; "os"',
      `
      func TestMain(m *testing.M) { m.Run(); fmt.Println("found a leak"); os.Exit(1) }
      func TestLeaks(t *testing.T) {}`,
    ),
    "stray/a_test.go": source(
      "",
      `
      var latch = make(chan bool)
      func TestBoom(t *testing.T) { go func() { <-latch; panic("boom") }() }
      func TestBystander(t *testing.T) { latch <- true; select {} }`,
    ),
  });
  await editor.run(project.root);
  const resultOf = async (...names: string[]) => (await editor.position(...names))?.result;
  expect((await resultOf("TestFatal"))?.errors?.[0]?.message).toContain("no database");
  expect((await resultOf("TestLeaks"))?.status).toBe("passed");
  expect(await resultOf("TestBystander")).toBeUndefined();
  expect((await resultOf("stray", "a_test.go"))?.errors).toMatchObject([{ message: "panic: boom", line: 5 }]);
  await editor.run(project.path("leak"));
  expect(await editor.messages()).toContain("a_test.go ran, and failed outside its tests: found a leak.");
});

test("the cursor runs every round of a subtest, and what calls a helper", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "a_test.go": source(
      "",
      `
      func TestRounds(t *testing.T) {
      	for _, fails := range []bool{false, true} {
      		t.Run("round", func(t *testing.T) { if fails { t.Fail() } })
      	}
      	t.Run("other", func(t *testing.T) {})
      }
      func TestShared(t *testing.T) { shared(t) }
      func TestAbove(t *testing.T) {}
      func shared(t *testing.T) {
      	t.Run("inside", func(t *testing.T) {})
      }`,
    ),
  });
  for (const line of [7, 14]) {
    await editor.open("a_test.go", { line });
    await editor.run();
  }
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ a_test.go
        ✗ TestRounds
          ✓ round
          · other
          ✗ round#01
        ✓ TestShared
          ✓ inside
        · TestAbove`),
  );
  expect(await editor.messages()).toContain("so what calls shared runs: TestShared");
});

test("a subtest leaves out its lookalike, and what the user skips", async ({ editor, project }) => {
  const body = 't.Run("a", func(t *testing.T) { t.Run("slow", nil) }); t.Run("a/b", nil)';
  project.write({ ...GO_MOD, "a_test.go": source("", `func TestOne(t *testing.T) { ${body} }`) });
  await editor.run(project.path("a_test.go::TestOne::a"), { extra_args: ["-skip", "TestOne/a/slow"] });
  expect((await editor.position("a"))?.result?.status).toBe("passed");
  expect((await editor.position("a/b"))?.result).toBeUndefined();
});

test("new(value) is no syntax error, and moves no position", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "a_test.go": source(
      "",
      `
      func TestNew(t *testing.T) {
      	_, _, _ = new(1.5), new([]int), new(len(")é")); t.Run("after", nil)
      }`,
    ),
  });
  await editor.discover();
  expect((await editor.position("after"))?.range).toEqual([5, 50, 5, 69]);
  await editor.open("a_test.go");
  await editor.command("Neotest why");
  await expect.poll(editor.screen).toContain("go test");
  expect(await editor.screen()).not.toContain("Syntax error");
});

// -race and -trimpath compile the standard library anew, so these are texts that Go 1.26 printed.
test("a race and a trimmed path keep their lines", ({ project }) => {
  project.write(GO_MOD);
  const module = new GoModule(new ProjectFiles(), project.root);
  const pathOf = (printed: string) => module.fileNamed(printed, project.root);
  const file = project.path("sub/a_test.go");
  const access = (what: string, line: number) =>
    `${what} at 0x00c000100018 by goroutine 8:\n  example.test/p/sub.TestRace.func1()\n      example.test/p/sub/a_test.go:${line} +0x33\n\n`;
  expect(
    raceErrors(`WARNING: DATA RACE\n${access("Read", 8)}${access("Previous write", 9)}`, pathOf),
  ).toMatchObject([
    { message: "Data race: read", frames: [{ path: file, line: 7 }] },
    { message: "Data race: previous write", frames: [{ path: file, line: 8 }] },
  ]);
  const panic =
    "panic: boom\n\ngoroutine 2 [running]:\nexample.test/p/sub.f()\n\texample.test/p/sub/a_test.go:11 +0x2b\n";
  const position = { id: file, type: "file", name: "a_test.go", path: file, children: [] } as const;
  expect(Crash.in(panic, pathOf)?.errorFor(position).frames).toMatchObject([{ path: file, line: 10 }]);
});

describe("with frameworks that Go sees as one test", () => {
  const FRAMEWORKS = path.join(TOOLS, "go-frameworks");
  needsGo(path.join(FRAMEWORKS, "go.sum"));

  test("a file or the cursor runs its own part", async ({ editor, project }) => {
    for (const name of ["go.mod", "go.sum"]) cpSync(path.join(FRAMEWORKS, name), project.path(name));
    const specs = (body: string) =>
      `package p\n\nimport . "github.com/onsi/ginkgo/v2"\n\nvar _ = Describe("Book", func() {\n${body}\n})\n`;
    project.write({
      "suite_test.go": source(
        '"github.com/onsi/ginkgo/v2"',
        'func TestBooks(t *testing.T) { ginkgo.RunSpecs(t, "") }',
      ),
      "bad_test.go": specs('It("holds", func() {})\nIt("breaks", func() { Fail("no title") })'),
      "good_test.go": specs('It("holds too", func() {})'),
      "old/a_test.go": source(
        '"gopkg.in/check.v1"',
        `
        func Test(t *testing.T) { check.TestingT(t) }
        type S struct{}
        var _ = check.Suite(&S{})
        func (s *S) TestBad(c *check.C) { c.Assert(1, check.Equals, 2) }
        func (s *S) TestGood(c *check.C) {}`,
      ),
    });
    const env = { GOMODCACHE: path.join(FRAMEWORKS, "_modules"), GOPROXY: "off" };
    const runAt = async (file: string, line: number, name: string) => {
      await editor.open(file, { line });
      await editor.run(undefined, { env });
      return (await editor.position(name))?.result;
    };
    expect(await runAt("bad_test.go", 6, "TestBooks")).toMatchObject({ status: "passed" });
    expect(await runAt("bad_test.go", 7, "TestBooks")).toMatchObject({ status: "failed" });
    expect((await editor.position("bad_test.go"))?.result?.errors).toMatchObject([
      { message: "no title", line: 6 },
    ]);
    await editor.run(project.path("good_test.go"), { env });
    expect((await editor.position("good_test.go"))?.result?.status).toBe("passed");
    expect(await runAt("old/a_test.go", 9, "Test")).toMatchObject({ status: "passed" });
    expect((await runAt("old/a_test.go", 8, "Test"))?.errors).toMatchObject([
      { actual: "1", expected: "2", line: 7 },
    ]);
    expect(await editor.messages()).toBe("");
  });
});
