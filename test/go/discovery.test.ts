import { abridge } from "../../src/adapters/runners/go/abridge.ts";
import { dedent, expect, test } from "../support/index.ts";
import { GO_MOD, needsGo } from "./project.ts";

needsGo();

const SHAPES = `
  package p

  import (
  	"fmt"
  	"testing"
  )

  type row struct {
  	n    int
  	desc string
  }

  var shared = []*row{{1, "first"}, {2, "second"}}

  func TestTables(t *testing.T) {
  	for _, r := range shared {
  		r := r
  		t.Run(r.desc, func(t *testing.T) {})
  	}
  	byName := map[string]int{
  		"in a map": 1,
  	}
  	for name := range byName {
  		t.Run(name, func(t *testing.T) {})
  	}
  	for _, word := range []string{"same", "same", \`r"aw\`, ""} {
  		t.Run(word, func(t *testing.T) {})
  	}
  	rows := []struct{ name string }{
  		{name: "indexed"},
  		{name: fmt.Sprint("made", 1)},
  	}
  	for i := range rows {
  		t.Run(rows[i].name, func(t *testing.T) {})
  	}
  }

  func TestNested(t *testing.T) {
  	t.Run("outer", func(inner *testing.T) {
  		inner.Run("caf\\u00e9", func(t *testing.T) {})
  	})
  }

  func Example() {
  	fmt.Println("a")
  	// Output: a
  }

  func Example_unchecked() {}

  func FuzzOdd(f *testing.F) {
  	f.Add(1)
  	for _, n := range []int{3} {
  		f.Add(n)
  	}
  	f.Add(5)
  	f.Fuzz(func(t *testing.T, n int) {})
  }

  func Testable() int           { return 1 }
  func BenchmarkOne(b *testing.B) {}
  func TestMain(m *testing.M)     { m.Run() }
`;

test("subtests, rows, examples and seeds are positions, under the names that Go gives them", async ({
  editor,
  project,
}) => {
  project.write({
    ...GO_MOD,
    "a_test.go": SHAPES,
    "helper_test.go": "package p\n",
    "_b_test.go": SHAPES,
    "testdata/c_test.go": SHAPES,
  });
  await editor.discover();
  expect(await editor.tree()).toBe(
    dedent(`
      · a_test.go
        · TestTables
          · first
          · second
          · in a map
          · same
          · same
          · r"aw
          · #00
          · indexed
        · TestNested
          · outer
            · café
        · Example
        · FuzzOdd
          · seed#0`),
  );
  expect((await editor.position("in a map"))?.range).toEqual([20, 2, 20, 15]);

  await editor.run(project.root);
  const rows = await editor.rows();
  expect(rows.filter(({ result }) => result?.status !== "passed")).toEqual([]);
  const learned = rows.filter(({ type, range }) => type === "test" && !range).map(({ name }) => name);
  expect(learned).toEqual(["made1", "seed#1", "seed#2"]);
  expect(await editor.messages()).toBe("");
});

test("a byte-order mark, CRLF, Latin-1 and a large size change no position", async ({ editor, project }) => {
  const text = `${dedent(SHAPES)}\n`;
  const filler = `func pad() {\n${'\t_ = "}" // {\n'.repeat(400)}}\n`;
  expect(abridge(text + filler)?.length).toBeLessThan(text.length + 500);
  project.write({
    "go.mod": `\uFEFF${GO_MOD["go.mod"].replaceAll("\n", "\r\n")}`,
    "a_test.go": text,
    "b_test.go": `\uFEFF${text.replaceAll("\n", "\r\n")}`,
    "c_test.go": Buffer.from(`${text}// é\n`, "latin1"),
    "d_test.go": text + filler,
  });
  await editor.discover();
  const rows = (await editor.rows()).filter(({ type }) => type === "test");
  const [first, ...others] = ["a", "b", "c", "d"].map((file) =>
    rows.filter(({ path }) => path.endsWith(`${file}_test.go`)).map(({ name, range }) => [name, range]),
  );
  expect(first).toHaveLength(15);
  expect(others).toEqual([first, first, first]);
});
