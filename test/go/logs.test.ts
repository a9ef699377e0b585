import { expect, test } from "../support/index.ts";
import { shownIn } from "../support/shown-values.ts";
import { GO_MOD, needsGo } from "./project.ts";

needsGo();

test("t.Log shows beside its line, by test, and a failure does not", async ({ editor, project }) => {
  project.write({
    ...GO_MOD,
    "a_test.go": `
      package p
      import ("fmt"; "strings"; "testing")
      func note(t *testing.T) { t.Helper(); t.Log("helped") }
      func TestA(t *testing.T) {
        t.Log("two\\nlines")
        note(t)
        t.Run("inner", func(t *testing.T) {
          fmt.Print("no ending")
          t.Logf("%s", strings.Repeat("x", 3000))
        })
      }
      func TestB(t *testing.T) {
        t.Log("before")
        t.Error("wrong")
      }`,
  });
  await editor.run(project.path("a_test.go"));
  expect(await shownIn(editor, "a_test.go", "log")).toEqual([
    "5 TestA: two\nlines",
    "6 TestA: helped",
    `9 inner: ${"x".repeat(500)}…`,
    "13 TestB: before",
  ]);
});
