import { dedent, expect, test } from "../support/index.ts";
import { treeOf } from "./builds.ts";

// Runners name cases differently from version to version. A script stands in for those that tests cannot get.
const FILE = "src/test/java/p/ATest.java";
const SOURCE = `
  package p;
  class ATest {
    @Test @DisplayName("shown") void plain() {}
    @ParameterizedTest void first(int n) {}
    @ParameterizedTest void second(int n) {}
  }
`;
const testcase = (name: string, body = "", className = "p.ATest") =>
  `<testcase name="${name}" classname="${className}">${body}</testcase>`;
const report = (...cases: string[]) => `<testsuite name="p.ATest">${cases.join("")}</testsuite>`;

test("under Gradle, cases with one display name go to their own methods", async ({ editor, project }) => {
  const event = (name: string, shown: string) =>
    `${JSON.stringify({ event: "result", file: "", names: ["p.ATest", name], status: "passed", detail: { task: ":test", shown } })}\n`;
  const printing = (text: string) => testcase("[1] 1", `<system-out>${text}</system-out>`);
  project.write({
    [FILE]: SOURCE,
    "build.gradle": "",
    events: event("first(int)[1]", "[1] 1") + event("second(int)[1]", "[1] 1"),
    report: report(testcase("shown", "<failure/>"), printing("one"), printing("two")),
    gradlew: `
      case "$*" in
        *describe*) printf 'neotest-gradle\\t9.0\\nneotest-task\\t:test\\t%s\\t%s/out\\n' "$PWD" "$PWD" ;;
        *) cat events >> "$NEOTEST_EVENTS"; mkdir out; cp report out/TEST-p.ATest.xml; exit 1 ;;
      esac
    `,
  });
  await editor.run(project.path(FILE));
  expect(await treeOf(editor)).toBe(
    dedent(`
      ✗ ATest.java
        ✗ ATest
          ✗ shown
          ✓ first
            ✓ [1] 1
          ✓ second
            ✓ [1] 1`),
  );
  expect([await editor.output("first", "[1] 1"), await editor.output("second", "[1] 1")]).toEqual([
    "one",
    "two",
  ]);
});

test("under Maven, a failure with no place, or a cut report, is never green", async ({ editor, project }) => {
  const passing = [
    testcase("plain"),
    testcase("first{int}[1]"),
    testcase("second(int)[1]", "", "p.ATest[2]"),
  ];
  project.write({
    [FILE]: SOURCE,
    "pom.xml": "<project/>",
    mvnw: "mkdir -p target/surefire-reports; cp *.report target/surefire-reports/; cd target/*; for one in *.report; do mv $one $one.xml; done",
    "a.report": report(...passing),
    "b.report": `<testsuite name="p.Spec">${testcase("works", "<failure>boom</failure>", "p.Spec")}</testsuite>`,
  });
  await editor.discover();
  await editor.run(project.root);
  expect(await treeOf(editor)).toContain("✓ first[1]\n    ✓ second\n      ✓ second[2][1]");
  expect((await editor.rows())[0]?.result?.errors?.[0]?.message).toMatch(/^p.Spec.works failed.*boom/s);

  project.write({ "b.report": report(testcase("plain")).slice(0, -5) });
  await editor.run(project.path(FILE));
  expect(await editor.messages()).toMatch(/b.report.xml cannot be read: it is cut short/);
  expect((await editor.position("ATest.java"))?.result).toMatchObject({ status: "failed", errored: true });
});
