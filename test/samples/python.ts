import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";

export default {
  needs: ["pytest"],
  write: (project) =>
    project.write({
      "pytest.ini": "[pytest]\n",
      "test_a.py": `
        import pytest


        def test_passes():
            pass


        def test_fails():
            print("from the test")
            assert 1 + 1 == 3


        def test_skips():
            pytest.skip("later")
      `,
    }),
  file: "test_a.py",
  tree: dedent(`
    ✗ test_a.py
      ✓ test_passes
      ✗ test_fails
      - test_skips`),
  failing: { name: "test_fails", line: 10 },
} satisfies Sample;
