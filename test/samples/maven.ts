import { JVM_ENV, pom } from "../jvm/builds.ts";
import type { Sample } from "../support/sample.ts";
import gradle from "./gradle.ts";

export default {
  needs: ["mvn"],
  write: (project) =>
    project.write({
      "pom.xml": pom(),
      [gradle.file]: `
        import org.junit.jupiter.api.*;

        class SumTest {
          @Test void passes() {}

          @Test void fails() {
            System.out.println("from the test");
            Assertions.assertEquals(3, 1 + 1);
          }

          @Disabled @Test void skips() {}
        }
      `,
    }),
  start: { env: JVM_ENV },
  file: gradle.file,
  tree: gradle.tree,
  failing: gradle.failing,
} satisfies Sample;
