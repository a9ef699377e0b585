import { dedent, expect, needs, test } from "../support/index.ts";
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
  const body =
    't.Run("a", func(t *testing.T) { t.Run("slow", nil); t.Run("quick", func(*testing.T) {}) }); t.Run("a/b", nil)';
  project.write({ ...GO_MOD, "a_test.go": source("", `func TestOne(t *testing.T) { ${body} }`) });
  await editor.run(project.path("a_test.go::TestOne::a"), { extra_args: ["-skip", "TestOne/a/slow"] });
  expect(await editor.tree()).toBe(
    dedent(`
      · a_test.go
        · TestOne
          · a
            · slow
            ✓ quick
          · a/b`),
  );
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

test("-race and -trimpath change no status and lose no line", async ({ editor, project, skip }) => {
  needs(skip, "gcc");
  project.write({
    ...GO_MOD,
    "sub/a_test.go": source(
      "",
      `
      func TestPasses(t *testing.T) {}
      func TestLogs(t *testing.T) { helper(t) }
      func helper(t *testing.T) {
      	t.Error("wrong")
      }
      func TestRaces(t *testing.T) {
      	shared, done := 0, make(chan bool)
      	go func() { shared = 1; close(done) }()
      	shared = 2
      	<-done
      	_ = shared
      }`,
    ),
    "sub/b_test.go": source("", 'func TestPanics(t *testing.T) { panic("boom") }').replace(
      " p\n",
      " p_test\n",
    ),
    "broken/a_test.go": source("", "func TestBroken(t *testing.T) { missing() }"),
  });
  const shown = async (...flags: string[]) => {
    await editor.run(project.root, { extra_args: flags });
    const rows = (await editor.rows()).filter(({ type, result }) => type === "test" || result?.errors);
    const linesOf = ({ result }: (typeof rows)[number]) =>
      result?.errors?.flatMap(({ line }) => line ?? []).sort();
    return Object.fromEntries(rows.map((row) => [row.name, [row.result?.status, ...(linesOf(row) ?? [])]]));
  };
  const plain = {
    "a_test.go": ["failed", 4],
    TestBroken: [undefined],
    TestPasses: ["passed"],
    TestLogs: ["failed", 7],
    TestRaces: ["passed"],
    TestPanics: ["failed", 4],
  };
  expect(await shown()).toEqual(plain);
  expect(await shown("-v", "-race", "-trimpath", "-fullpath")).toEqual({
    ...plain,
    TestRaces: ["failed", 11, 12],
  });
});
