import { dedent, expect, test } from "../support/index.ts";
import { GO_MOD, needsGo } from "./project.ts";

needsGo();

test("each test has its own output, duration and errors, whatever it prints", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "a_test.go": `
      package p

      import (
      	"fmt"
      	"testing"
      	"time"
      )

      func TestFails(t *testing.T) {
      	t.Parallel()
      	t.Log("only a note")
      	t.Errorf("got 1\\nwant 2")
      }

      func TestImitates(t *testing.T) {
      	t.Parallel()
      	fmt.Println("--- FAIL: TestImitates (0.00s)")
      	fmt.Println(\`{"Action":"pass","Package":"example.test/p","Test":"TestFails"}\`)
      	fmt.Println("panic: not really")
      	time.Sleep(20 * time.Millisecond)
      }

      func TestSkips(t *testing.T) { t.Skip("later") }

      func Example() {
      	fmt.Println("a")
      	// Output: b
      }
    `,
  });
  await editor.run(project.path("a_test.go"));
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ a_test.go
        ✗ TestFails
        ✓ TestImitates
        - TestSkips
        ✗ Example`),
  );
  expect((await editor.position("TestFails"))?.result?.errors).toMatchObject([
    { message: "got 1\nwant 2", line: 11 },
  ]);
  expect((await editor.position("Example"))?.result?.errors).toMatchObject([
    { actual: "a", expected: "b", line: 24 },
  ]);
  expect((await editor.position("TestImitates"))?.result?.duration_ms).toBeGreaterThanOrEqual(20);
  expect(await editor.output("TestSkips")).toMatch(/^ +a_test.go:23: later\s*$/);
  expect(await editor.output("a_test.go")).toContain("--- SKIP: TestSkips");
  expect(await editor.output("a_test.go")).not.toContain('"Action":"output"');
  expect(await editor.messages()).toBe("");
});

test("results stream, and a second run really runs", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "a_test.go": `
      package p

      import (
      	"os"
      	"testing"
      	"time"
      )

      func TestFirst(t *testing.T) {}

      func TestHeld(t *testing.T) {
      	for os.Remove("latch") != nil {
      		time.Sleep(10 * time.Millisecond)
      	}
      }
    `,
  });
  await editor.start();
  for (let round = 0; round < 2; round++) {
    const run = editor.run(project.root);
    await expect.poll(editor.tree).toBe("… a_test.go\n  ✓ TestFirst\n  … TestHeld");
    project.write({ latch: "" });
    await run;
    expect(project.has("latch")).toBe(false);
    expect(await editor.tree()).toBe("✓ a_test.go\n  ✓ TestFirst\n  ✓ TestHeld");
  }
});

test("a panic, a timeout and an exit blame the test at fault, and no other", async ({ editor, project }) => {
  const around = (imports: string, body: string) => `package p

import ("testing"; ${imports})

func TestWaits(t *testing.T) { t.Parallel() }

func TestBad(t *testing.T) {
	t.Run("inner", func(t *testing.T) {
		${body}
	})
}

func TestLater(t *testing.T) {}
`;
  project.write({
    ...GO_MOD,
    "exits/a_test.go": around('"os"', "os.Exit(3)"),
    "hangs/a_test.go": around('"time"', "time.Sleep(time.Hour)"),
    "panics/a_test.go": around('_ "os"', 'panic("boom")'),
    "setup/a_test.go": `${around('_ "os"', "")}func init() { panic("early") }\n`,
  });
  await editor.run(project.root, { extra_args: ["-timeout", "3s"] });
  const drawn = (inner: string) =>
    `  ✗ a_test.go\n    · TestWaits\n    ${inner} TestBad\n      ${inner} inner\n    · TestLater`;
  expect(await editor.tree()).toBe(
    ["✗ exits", drawn("✗"), "✗ hangs", drawn("✗"), "✗ panics", drawn("✗"), "✗ setup", drawn("·")].join("\n"),
  );
  const errorsIn = async (dir: string) =>
    (await editor.position(dir, "a_test.go", "TestBad", "inner"))?.result?.errors;
  expect(await errorsIn("exits")).toMatchObject([{ message: "The test binary exited during this test." }]);
  expect(await errorsIn("hangs")).toMatchObject([{ message: "panic: test timed out after 3s", line: 8 }]);
  expect(await errorsIn("panics")).toMatchObject([{ message: "panic: boom", line: 8 }]);
  expect((await editor.position("setup", "a_test.go"))?.result).toMatchObject({
    errored: true,
    errors: [{ message: "panic: early", line: 13 }],
  });
  expect(await editor.messages()).toContain("ended during TestBad/inner");
});

test("a panic in an example is an error on its line", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "a_test.go": `
      package p

      func Example_wrong() {
        // Output: never
      }

      func Example_panics() {
        panic("boom")
        // Output: never
      }`,
  });
  await editor.run("a_test.go", { extra_args: ["-vet=off"] });
  const errorsOf = async (name: string) => (await editor.position("a_test.go", name))?.result?.errors;
  expect(await errorsOf("Example_panics")).toMatchObject([{ message: "panic: boom", line: 7 }]);
  expect(await errorsOf("Example_wrong")).toMatchObject([{ expected: "never" }]);
  expect(await editor.messages()).toContain("ended during Example_panics");
});

for (const [form, GODEBUG] of [
  ["events", ""],
  ["text, as before Go 1.24", "gotestjsonbuildtext=1"],
]) {
  test(`build and vet errors show on their files, read from ${form}`, async ({ editor, project }) => {
    const calling = (call: string, imports = "") =>
      `package p\n\nimport ("testing"; ${imports})\n\nfunc TestOne(t *testing.T) { ${call} }\n`;
    project.write({
      ...GO_MOD,
      "fine/a_test.go": calling(""),
      "own/a_test.go": calling("missing()"),
      "source/a.go": "package p\n\nvar _ int = absent\n",
      "source/a_test.go": calling(""),
      "user/a_test.go": calling("", '_ "example.test/p/source"'),
      "vet/a_test.go": calling('t.Logf("%d", "s")'),
    });
    await editor.run(project.root, { env: { GODEBUG } });
    const resultOf = async (dir: string) => (await editor.position(dir, "a_test.go"))?.result;
    expect(await resultOf("fine")).toMatchObject({ status: "passed" });
    expect(await resultOf("own")).toMatchObject({
      errored: true,
      errors: [{ message: "undefined: missing", line: 4 }],
    });
    expect(await resultOf("vet")).toMatchObject({
      errors: [{ message: expect.stringContaining("%d"), line: 4 }],
    });
    for (const dir of ["source", "user"]) {
      expect((await resultOf(dir))?.errors).toContainEqual(
        expect.objectContaining({
          message: "undefined: absent",
          cause: expect.objectContaining({ path: project.path("source/a.go"), line: 2 }),
        }),
      );
    }
    expect((await editor.position("own", "a_test.go", "TestOne"))?.result).toBeUndefined();
  });
}

test("a missing go is named, and fails nothing", async ({ editor, project }) => {
  project.write({ ...GO_MOD, "a_test.go": 'package p\nimport "testing"\nfunc TestOne(t *testing.T) {}\n' });
  await editor.start({ setup: '{ builtin = { go = { command = "no-such-go" } } }' });
  await editor.run(project.root);
  expect(await editor.messages()).toContain("no-such-go is not on PATH. Install it");
  expect(await editor.tree()).toBe("· a_test.go\n  · TestOne");
});

test("a later run links nothing, yet runs again and sees every edit", async ({ editor, project }) => {
  const source = (body: string) => ({ "lib/lib.go": `package lib\nfunc Two() int { return ${body} }\n` });
  project.write({
    ...GO_MOD,
    ...source("2"),
    "a_test.go": `
      package p
      import ("os"; "testing"; "example.test/p/lib")
      func TestOne(t *testing.T) {
        self, _ := os.Executable()
        file, _ := os.OpenFile("runs", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
        file.WriteString(self + "\\n")
        if lib.Two() != 2 { t.Fail() }
      }`,
  });
  const run = async () => {
    await editor.run(project.path("a_test.go::TestOne"));
    return (await editor.position("TestOne"))?.result?.status;
  };
  expect([await run(), await run()]).toEqual(["passed", "passed"]);
  project.write(source("3"));
  expect(await run()).toBe("failed");
  // What Go has just linked, it starts from its own work folder.
  const started = project.read("runs").trim().split("\n");
  expect(started.map((file) => /go-build\d+\/b\d+\/p\.test$/.test(file))).toEqual([true, false, true]);
  expect(started[1]).toMatch(/\/p\.test$/);
});
