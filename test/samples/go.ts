import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";

export default {
  needs: ["go"],
  write: (project) =>
    project.write({
      "go.mod": "module example.test/p\n\ngo 1.20\n",
      "a_test.go": `
        package p

        import (
        	"fmt"
        	"testing"
        )

        func TestPasses(t *testing.T) {}

        func TestFails(t *testing.T) {
        	fmt.Println("from the test")
        	t.Error("1 + 1 is not 3")
        }

        func TestSkips(t *testing.T) {
        	t.Skip("later")
        }
      `,
    }),
  file: "a_test.go",
  tree: dedent(`
    ✗ a_test.go
      ✓ TestPasses
      ✗ TestFails
      - TestSkips`),
  failing: { name: "TestFails", line: 12 },
} satisfies Sample;
