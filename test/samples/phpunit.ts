import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";

export default {
  needs: ["phpunit"],
  write: (project) =>
    project.write({
      "phpunit.xml": `
        <phpunit cacheResult="false">
          <testsuites><testsuite name="all"><directory>tests</directory></testsuite></testsuites>
        </phpunit>
      `,
      "tests/SumTest.php": `
        <?php
        class SumTest extends PHPUnit\\Framework\\TestCase
        {
            public function testPasses(): void
            {
                $this->assertSame(2, 1 + 1);
            }

            public function testFails(): void
            {
                echo "from the test\\n";
                $this->assertSame(3, 1 + 1);
            }

            public function testSkips(): void
            {
                $this->markTestSkipped("later");
            }
        }
      `,
    }),
  file: "tests/SumTest.php",
  tree: dedent(`
    ✗ tests
      ✗ SumTest.php
        ✗ SumTest
          ✓ testPasses
          ✗ testFails
          - testSkips`),
  failing: { name: "testFails", line: 12 },
} satisfies Sample;
