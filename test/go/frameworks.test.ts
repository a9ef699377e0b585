import { cpSync } from "node:fs";
import path from "node:path";
import { dedent, expect, TOOLS, test } from "../support/index.ts";
import { needsGo } from "./project.ts";

const FRAMEWORKS = path.join(TOOLS, "go-frameworks");
needsGo(path.join(FRAMEWORKS, "go.sum"));

const env = { GOMODCACHE: path.join(FRAMEWORKS, "_modules"), GOPROXY: "off" };
const specs = (body: string) => `package p\n\nimport . "github.com/onsi/ginkgo/v2"\n\n${dedent(body)}\n`;
const SUITE = `
  package p

  import ("os"; "testing"; "github.com/onsi/ginkgo/v2")

  func TestBooks(t *testing.T) { ginkgo.RunSpecs(t, "Books") }
  var _ = ginkgo.BeforeSuite(func() { if os.Getenv("DOWN") != "" { ginkgo.Fail("no database") } })`;
const BOOK = specs(`
  var _ = Describe("Book", func() {
  	It("breaks (a.b)", func() { Fail("no title") })
  	When("lent", func() {
  		It("holds", func() {})
  		PIt("waits", func() {})
  		It("opts out", func() { Skip("not today") })
  		readable()
  	})
  	DescribeTable("pages", func(n int) { if n < 0 { panic("negative") } },
  		Entry("one", 1), Entry("two", 2),
  		Entry(nil, -1),
  	)
  	for _, kind := range []string{"thin", "thick"} {
  		Context(kind, func() {
  			It("fits", func() { if kind == "thick" { Fail("too thick") } })
  		})
  	}
  })

  func readable() {
  	It("opens", func() {})
  }`);

function provide(root: string): void {
  for (const name of ["go.mod", "go.sum"]) cpSync(path.join(FRAMEWORKS, name), path.join(root, name));
}

test("Ginkgo's specs and gocheck's methods have their own results, beside plain packages", async ({
  editor,
  project,
}) => {
  provide(project.root);
  project.write({
    "book_test.go": BOOK,
    "suite_test.go": SUITE,
    "plain/a_test.go":
      'package p\n\nimport "testing" // "github.com/onsi/ginkgo/v2"\n\nfunc TestPlain(t *testing.T) {}\n',
    "old/a_test.go": `
      package p

      import ("fmt"; "testing"; "gopkg.in/check.v1")

      func Test(t *testing.T) { check.TestingT(t) }
      type S struct{ Base }
      var _ = check.Suite(&S{})
      func (s *S) TestBad(c *check.C) { c.Assert(1, check.Equals, 2) }
      func (s *S) TestGood(c *check.C) { fmt.Print("no newline") }
      func (s *S) TestPanics(c *check.C) { panic("boom") }
      func (s *S) TestSkips(c *check.C) { c.Skip("not today") }
      func (s *Base) TestShared(c *check.C) {}
      type Base struct{}`,
  });
  await editor.run(project.root, { env });
  expect(await editor.tree()).toBe(
    dedent(`
      ✗ book_test.go
        ✗ Book
          ✗ breaks (a.b)
          ✓ lent
            ✓ holds
            - waits
            - opts out
            ✓ opens
          ✗ pages
            ✓ one
            ✓ two
            ✗ -1
          ✗ kind
            ✗ fits
              ✗ thick
              ✓ thin
      ✗ old
        ✗ a_test.go
          ✗ Test
          ✗ S
            ✗ TestBad
            ✓ TestGood
            ✗ TestPanics
            - TestSkips
          ✓ Base
            ✓ TestShared
              ✓ S
      ✓ plain
        ✓ a_test.go
          ✓ TestPlain
      ✗ suite_test.go
        ✗ TestBooks`),
  );
  const errorsOf = async (name: string) => (await editor.position(name))?.result?.errors;
  expect(await errorsOf("breaks (a.b)")).toMatchObject([{ message: "no title", line: 5 }]);
  expect(await errorsOf("-1")).toMatchObject([{ message: "Test Panicked: negative", line: 12 }]);
  expect(await errorsOf("TestBad")).toMatchObject([{ actual: "1", expected: "2", line: 7 }]);
  expect(await errorsOf("TestPanics")).toMatchObject([{ message: "Panic: boom", line: 9 }]);

  const ranBy = async (target: string) => {
    await editor.awaitTask('require("neotest").run.clear()');
    const [file = "", line] = target.split("@");
    if (line) await editor.open(file, { line: Number(line) });
    await editor.run(line ? undefined : project.path(file), { env });
    const rows = (await editor.rows()).filter(({ type, result }) => type === "test" && result);
    return rows.map(({ name, result }) => `${name} ${result?.status}`).join(", ");
  };
  expect(await ranBy("book_test.go@8")).toBe("holds passed, TestBooks passed");
  expect(await ranBy("book_test.go@25")).toBe("opens passed, TestBooks passed");
  expect(await ranBy("book_test.go::Book::pages::two")).toBe("two passed, TestBooks passed");
  expect(await ranBy("book_test.go::Book::kind::fits::thin")).toMatch(
    /^(fits passed, )?thin passed, TestBooks/,
  );
  expect(await ranBy("old/a_test.go@9")).toBe("Test passed, TestGood passed");
  expect(await ranBy("old/a_test.go@12")).toBe("Test passed, TestShared passed, S passed");
  expect(await editor.messages()).toBe("");
});

test("a fixed spec clears its file, and a broken suite fails no spec", async ({ editor, project }) => {
  provide(project.root);
  project.write({
    "a_test.go": `
      package p
      import "os"
      import "github.com/onsi/ginkgo/v2"
      var _ = ginkgo.It("varies", func() { if os.Getenv("BAD") != "" { ginkgo.Fail("bad") } })`,
    "suite_test.go": SUITE,
    "tagged/a_test.go": '//go:build never\npackage p\nimport "testing"\nfunc TestNever(t *testing.T) {}\n',
  });
  const run = async (more: object) => {
    await editor.run(project.path("a_test.go::varies"), { env: { ...env, ...more } });
    const { status, stale } = (await editor.position("a_test.go"))?.result ?? {};
    return stale ? `${status}, stale` : status;
  };
  expect([await run({ BAD: "1" }), await run({}), await run({ DOWN: "1" })]).toEqual([
    "failed",
    "passed",
    "passed, stale",
  ]);
  expect((await editor.position("TestBooks"))?.result?.errors).toMatchObject([
    { message: "no database", line: 5 },
  ]);
  expect(await editor.messages()).toContain("Ginkgo ran none of the chosen specs: BeforeSuite failed.");
  await editor.run(project.root, { env });
  expect((await editor.rows())[0]?.result?.status).toBe("passed");
});

test("a spec that a failed BeforeAll blocked runs with the failed ones", async ({ editor, project }) => {
  provide(project.root);
  const shelf = (hook: string) =>
    specs(`var _ = Describe("Shelf", Ordered, func() {
      BeforeAll(func() { ${hook} })
      It("first", func() {})
      It("second", func() {})
    })`);
  project.write({ "suite_test.go": SUITE, "shelf_test.go": shelf('Fail("down")') });
  await editor.run(project.path("shelf_test.go"), { env });
  expect((await editor.position("second"))?.result).toMatchObject({ status: "skipped", blocked: true });
  project.write({ "shelf_test.go": shelf("") });
  await editor.awaitTask('require("neotest").run.run_failed(...)', { env });
  expect((await editor.position("second"))?.result?.status).toBe("passed");
});
