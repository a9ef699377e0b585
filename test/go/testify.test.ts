import { cpSync } from "node:fs";
import path from "node:path";
import { dedent, expect, TOOLS, test } from "../support/index.ts";
import { needsGo } from "./project.ts";

const TESTIFY = path.join(TOOLS, "testify");
needsGo(path.join(TESTIFY, "vendor"));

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
