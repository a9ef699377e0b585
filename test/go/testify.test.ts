import { cpSync } from "node:fs";
import path from "node:path";
import { dedent, type Editor, expect, TOOLS, test } from "../support/index.ts";
import { needsGo } from "./project.ts";

const TESTIFY = path.join(TOOLS, "testify");
needsGo(path.join(TESTIFY, "vendor"));

/** Go compiles a vendored copy again in each new folder, and the copy in its module cache only once. */
async function startWithoutVendor(editor: Editor): Promise<void> {
  for (const name of ["go.mod", "go.sum", "p.go"])
    cpSync(path.join(TESTIFY, name), editor.project.path(name));
  await editor.start({ env: { GOPROXY: "off" } });
}

test("a suite's methods run alone, from the runner's file or another", async ({ editor, project }) => {
  cpSync(TESTIFY, project.root, { recursive: true });
  project.write({
    "a_test.go": `
      package p

      import (
      	"testing"

      	"github.com/stretchr/testify/suite"
      )

      type Sums struct{ suite.Suite }

      func (s *Sums) TestAdds() {
      	s.Run("small ones", func() {
      		s.Equal(3, 1+1)
      	})
      }

      func (s *Sums) TestAddsMore() { panic("boom") }

      func TestSums(t *testing.T) {
      	suite.Run(t, new(Sums))
      }
    `,
    "b_test.go": "package p\n\nfunc (s *Sums) TestElsewhere() {}\n",
  });
  await editor.discover();
  await editor.open("a_test.go", { line: 13 });
  await editor.run();
  const drawn = (more: string, elsewhere: string) =>
    dedent(`
      ✗ a_test.go
        ✗ TestSums
          ✗ TestAdds
            ✗ small ones
          ${more} TestAddsMore
      ${elsewhere} b_test.go
        ${elsewhere} Sums
          ${elsewhere} TestElsewhere`);
  expect(await editor.tree()).toBe(drawn("·", "·"));
  expect((await editor.position("small ones"))?.result?.errors).toMatchObject([
    { message: "Not equal: \nexpected: 3\nactual  : 2", expected: "3", actual: "2", line: 12 },
  ]);

  await editor.run(project.path("b_test.go"));
  expect(await editor.tree()).toBe(drawn("·", "✓"));
  await editor.run(project.root);
  expect(await editor.tree()).toBe(drawn("✗", "✓"));
  expect((await editor.position("TestAddsMore"))?.result?.errors).toMatchObject([
    { message: "test panicked: boom", line: 16 },
  ]);
  expect(await editor.messages()).toBe("");
});

test("a method keeps its own result, however its suite gets to testify", async ({ editor, project }) => {
  await startWithoutVendor(editor);
  const header = 'package p\nimport ("testing"; "github.com/stretchr/testify/suite")\n';
  project.write({
    "a_test.go": `${header}
      func (s *Orders) TestCreate() { s.Fail("broken") }
      func (s *Users) TestCreate() {}
      func (s *Base) TestShared() { s.Fail("broken") }
      func (s *Store) TestPut() {}
      func TestBoth(t *testing.T) { suite.Run(t, new(Users)); suite.Run(t, &Orders{}) }`,
    "b_test.go": `${header}
      type Users struct{ suite.Suite }
      type Orders struct{ suite.Suite }
      type Base struct{ suite.Suite }
      type Disk struct{ Base }
      type Store struct{ suite.Suite }
      func TestDisk(t *testing.T) { suite.Run(t, new(Disk)) }
      func TestStores(t *testing.T) {
        for _, name := range []string{"pg"} { t.Run(name, func(t *testing.T) { suite.Run(t, newStore()) }) }
      }`,
    "c_test.go": "package p\n\nfunc newStore() *Store { return &Store{} }\n",
  });
  const methods = async () =>
    (await editor.rows())
      .filter(({ name, range }) => /^Test(Create|Shared|Put)/.test(name) && range)
      .sort((a, b) => Number(a.range?.[0]) - Number(b.range?.[0]))
      .map(({ result }) => result?.status);
  const expected = ["failed", "passed", "failed", "passed"];
  for (const index of expected.keys()) {
    await editor.open("a_test.go", { line: index + 4 });
    await editor.run();
    expect(await methods()).toEqual(expected.map((status, at) => (at <= index ? status : undefined)));
  }
  expect(await editor.messages()).toBe("");
});

test("each test that runs a suite has its own result for a method", async ({ editor, project }) => {
  await startWithoutVendor(editor);
  project.write({
    "a_test.go": `
      package p
      import ("testing"; "github.com/stretchr/testify/suite")
      type Store struct{ suite.Suite; broken bool }
      func TestDisk(t *testing.T) { suite.Run(t, &Store{broken: true}) }
      func TestMemory(t *testing.T) { suite.Run(t, &Store{}) }
      func (s *Store) TestPut() { s.False(s.broken) }`,
  });
  const drawn = dedent(`
    ✗ a_test.go
      ✗ TestDisk
      ✓ TestMemory
      ✗ Store
        ✗ TestPut
          ✗ TestDisk
          ✓ TestMemory`);
  for (const target of ["", "::TestMemory", "::Store::TestPut::TestMemory"]) {
    await editor.run(project.path(`a_test.go${target}`));
    expect(await editor.tree()).toBe(drawn);
  }
});
