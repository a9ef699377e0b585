import { expect, needs, test } from "../support/index.ts";
import { explain, JVM_ENV, pom } from "./builds.ts";

const FILE = "src/test/java/JitTest.java";
const SOURCE = `
  import org.junit.jupiter.api.*;
  class JitTest {
    @Test void untouched() {
      var options = java.lang.management.ManagementFactory.getRuntimeMXBean().getInputArguments().toString();
      Assertions.assertFalse(options.contains("ReservedCodeCacheSize"), options);
    }
  }
`;
const ENV = { ...JVM_ENV, MAVEN_OPTS: "-XX:+PrintCommandLineFlags" };

test("Maven's JVM drops the optimising compiler, and the tests' JVM never does", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "mvn");
  project.write({ "pom.xml": pom(), [FILE]: SOURCE });
  await editor.start({ env: ENV });
  for (const forks of [1, 0]) {
    await editor.run(project.path(FILE), { extra_args: [`-DforkCount=${forks}`] });
    const result = (await editor.position("untouched"))?.result;
    expect(result?.status).toBe("passed");
    const output = await editor.output("JitTest.java");
    const [mavenFlags] = /^.*-XX:\+PrintCommandLineFlags.*$/m.exec(output) ?? [];
    expect(mavenFlags?.includes("-XX:TieredStopAtLevel=1")).toBe(forks === 1);
  }
});

test("Maven's JVM is unchanged where the tests may run in it, or the user has tuned it", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "mvn");
  const forking = (count: string) => pom({ surefire: `<forkCount>${count}</forkCount>` });
  const inside = "the tests may run in it";
  const builds: Record<string, [Record<string, string>, string]> = {
    cores: [{ "pom.xml": forking("0.5C") }, "without the optimising compiler"],
    none: [{ "pom.xml": forking("0") }, inside],
    unknown: [{ "pom.xml": forking(`\${env.FORKS}`) }, inside],
    property: [{ "pom.xml": pom().replace("<jdk>", "<forkMode>never</forkMode><jdk>") }, inside],
    config: [{ ".mvn/maven.config": "-DforkCount=0" }, inside],
    settings: [{ ".mvn/maven.config": "-s own.xml", "own.xml": "<forkCount>0</forkCount>" }, inside],
    tuned: [{ ".mvn/jvm.config": "-XX:-TieredCompilation" }, "your own options"],
    profile: [{ "pom.xml": pom({ more: "<profiles><profile></profile></profiles>" }) }, "effective pom"],
  };
  for (const [name, [files]] of Object.entries(builds)) {
    for (const [file, text] of Object.entries({ "pom.xml": pom(), [FILE]: SOURCE, ...files }))
      project.write({ [`${name}/${file}`]: text });
  }
  await editor.start({ env: ENV });
  for (const [name, [, reason]] of Object.entries(builds)) {
    const { env, notes } = await explain(editor, `${name}/${FILE}`);
    expect(notes.join("\n"), name).toContain(reason);
    expect("MAVEN_DEBUG_OPTS" in env, name).toBe(name === "cores");
  }
});
