import { GRADLE_JUNIT, GRADLE_PROPERTIES, JARS, JVM_ENV } from "../jvm/builds.ts";
import { dedent } from "../support/project.ts";
import type { Sample } from "../support/sample.ts";

export default {
  needs: ["gradle", JARS],
  write: (project) =>
    project.write({
      "build.gradle": GRADLE_JUNIT,
      "settings.gradle": "",
      "gradle.properties": GRADLE_PROPERTIES,
      "src/test/java/SumTest.java": `
        import org.junit.*;

        public class SumTest {
          @Test public void passes() {}

          @Test public void fails() {
            System.out.println("from the test");
            Assert.assertEquals(3, 1 + 1);
          }

          @Ignore @Test public void skips() {}
        }
      `,
    }),
  start: { env: JVM_ENV },
  file: "src/test/java/SumTest.java",
  tree: dedent(`
    ✗ src
      ✗ test
        ✗ java
          ✗ SumTest.java
            ✗ SumTest
              ✓ passes
              ✗ fails
              - skips`),
  failing: { name: "fails", line: 8 },
} satisfies Sample;
