import { chmodSync } from "node:fs";
import { javaRange } from "../../src/adapters/runners/gradle/launcher.ts";
import { expect, type Project, test } from "../support/index.ts";
import { explain, plugin, pom } from "./builds.ts";

const FILE = "src/test/java/ATest.java";
const SOURCE = { [FILE]: "class ATest { @Test void a() {} }" };

/** Choosing starts no JDK, so a folder with the right files will do. */
function standInJdk(project: Project, folder: string, version: string): string {
  const files = [`${folder}/bin/java`, `${folder}/bin/javac`];
  project.write({
    [`${folder}/release`]: `JAVA_VERSION="${version}"\n`,
    ...Object.fromEntries(files.map((one) => [one, ""])),
  });
  for (const file of files) chmodSync(project.path(file), 0o755);
  return project.path(folder);
}

test("the rules are tried in order, and the reason is given", async ({ editor, project }) => {
  const [option, listed, usual, own] = [
    standInJdk(project, ".option", "90"),
    standInJdk(project, ".listed", "91.0.2"),
    standInJdk(project, ".home/.sdkman/candidates/java/93-tem", "93"),
    standInJdk(project, ".own", "1.8.0_452"),
  ];
  const poms = {
    listed: pom({ java: 91 }),
    older: pom({ java: 92 }),
    missing: pom({ java: 99 }),
    silent: "<project/>",
  };
  for (const [name, text] of Object.entries({ ...poms, option: poms.missing, wrong: poms.silent })) {
    project.write({ [`${name}/pom.xml`]: text, [`${name}/mvnw`]: "", [`${name}/${FILE}`]: SOURCE[FILE] });
  }
  await editor.start({
    env: { HOME: project.path(".home"), JAVA_HOME: own },
    setup: `{ builtin = { maven = {
      runtimes = { { name = "JavaSE-91", path = "${listed}" } },
      java_home = function(root) return ({ option = "${option}", wrong = "/nowhere" })[vim.fs.basename(root)] end,
    } } }`,
  });
  const chosen = async (name: string) => {
    const { env, notes, problem } = await explain(editor, `${name}/${FILE}`);
    return problem ?? [env.JAVA_HOME, /\((.*)\)$/.exec(notes[1])?.[1]];
  };
  expect(await chosen("option")).toEqual([option, "builtin.maven.java_home"]);
  expect(await chosen("listed")).toEqual([listed, "pom.xml declares Java 91"]);
  expect(await chosen("older")).toEqual([
    usual,
    "pom.xml declares Java 92, and this is the nearest newer one",
  ]);
  expect(await chosen("silent")).toEqual([own, "the environment's, since the build declares no version"]);
  expect(await chosen("missing")).toContain(
    `Java 99 is needed, as pom.xml declares. Found: Java 91 at ${listed}, Java 8 at ${own}`,
  );
  expect(await chosen("wrong")).toContain("builtin.maven.java_home is /nowhere, which has no bin/java");
});

test("the environment's JDK is kept if it is new enough for the target and for the tools", async ({
  editor,
  project,
}) => {
  const [own, exact, tools] = [11, 8, 17].map((version) =>
    standInJdk(project, `.jdk${version}`, `${version}`),
  );
  const enforcer =
    "<configuration><rules><requireJavaVersion><version>[17,22)</version></requireJavaVersion></rules></configuration>";
  const builds = {
    target: { "pom.xml": pom({ java: 8 }) },
    toolchain: { "build.gradle": "java.toolchain.languageVersion = JavaLanguageVersion.of(8)" },
    android: { "build.gradle": "plugins { id 'com.android.library' }\nsourceCompatibility = 8" },
    maven4: {
      "pom.xml": pom({ java: 8 }),
      ".mvn/wrapper/maven-wrapper.properties": "distributionUrl=apache-maven-4.0.0-bin.zip",
    },
    enforced: { "pom.xml": pom({ java: 8, plugins: plugin("enforcer", "3", enforcer) }) },
  };
  for (const [name, files] of Object.entries(builds)) {
    for (const [file, text] of Object.entries({ ...files, ...SOURCE, mvnw: "", gradlew: "" }))
      project.write({ [`${name}/${file}`]: text });
  }
  const runtimes = `{ runtimes = { "${exact}", "${tools}" } }`;
  await editor.start({
    env: { JAVA_HOME: own },
    setup: `{ builtin = { maven = ${runtimes}, gradle = ${runtimes} } }`,
  });
  const chosen: string[] = [];
  for (const name of Object.keys(builds))
    chosen.push((await explain(editor, `${name}/${FILE}`)).env.JAVA_HOME);
  expect(chosen).toEqual([own, own, tools, tools, tools]);
});

test("Gradle starts on a JDK that it can run on, and tests on the chosen one", async ({
  editor,
  project,
}) => {
  const [old, recent] = [standInJdk(project, ".old", "20"), standInJdk(project, ".recent", "90")];
  project.write({
    ...SOURCE,
    gradlew: "touch was-run",
    "gradle/wrapper/gradle-wrapper.properties": "distributionUrl=gradle-8.4-bin.zip\n",
    "build.gradle.kts": "java { sourceCompatibility = JavaVersion.VERSION_90 }",
  });
  await editor.start({ setup: `{ builtin = { gradle = { runtimes = { "${old}", "${recent}" } } } }` });
  const { command, env, notes } = await explain(editor, FILE, 1);
  expect(env.JAVA_HOME).toBe(old);
  expect(command).toContain(` -Pneotest.javaHome=${recent} :test --tests ATest.a`);
  expect(notes).toContain(`Gradle 8.4 does not run on Java 90, so it is started on Java 20 at ${old}`);
  expect(project.has("was-run")).toBe(false);
  expect(["7.3.3", "8.9", "8.10", "9.0.0", "10.0"].map(javaRange)).toEqual([
    [8, 17],
    [8, 22],
    [8, 23],
    [17, 24],
    [17, Number.POSITIVE_INFINITY],
  ]);
});

test("compile runs first, and its failure stops the run", async ({ editor, project }) => {
  project.write({ ...SOURCE, "pom.xml": "<project/>", mvnw: "echo build >> steps" });
  await editor.start({
    setup: `{ builtin = { maven = { compile = function(root)
      require("neotest.task").await(vim.schedule)
      vim.fn.writefile({ "compile" }, root .. "/steps", "a")
      return probe.compile()
    end } } }`,
  });
  await explain(editor, FILE);
  for (const body of ["error('it broke', 0)", "return false", ""]) {
    await editor.lua(`probe.compile = function() ${body} end`);
    await editor.run(project.path(FILE));
  }
  expect(project.read("steps")).toBe("compile\ncompile\ncompile\nbuild\n");
  expect(await editor.messages()).toMatch(/No test was run.*it broke.*compile returned false/s);
});

test("coc.nvim is asked only once its Java service runs", async ({ editor, project }) => {
  const home = standInJdk(project, ".served", "90");
  project.write({
    ...SOURCE,
    "pom.xml": "<project/>",
    mvnw: "",
    "coc.vim": `
      let g:coc_service_initialized = 1
      let g:state = 'starting'
      function! CocActionAsync(name, ...) abort
        let answers = {
          \\ 'services': [{ 'id': 'java', 'state': g:state }],
          \\ 'sendRequest': { 'org.eclipse.jdt.ls.core.vm.location': '${home}' } }
        call call(a:000[-1], [v:null, get(answers, a:name, v:null)])
      endfunction
    `,
  });
  await editor.command("source coc.vim");
  expect((await explain(editor, FILE)).notes[1]).toContain("the environment's");
  await editor.command("let g:state = 'running'");
  expect((await explain(editor, FILE)).notes[1]).toBe(
    `JDK: Java 90 at ${home} (jdtls uses it for this project)`,
  );
});
