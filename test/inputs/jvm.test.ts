import { dependency, GRADLE_JUNIT, GRADLE_PROPERTIES, JARS, JVM_ENV, modulePom, pom } from "../jvm/builds.ts";
import { type Editor, expect, needs, test } from "../support/index.ts";
import { expectStaleAfterEdits } from "./edits.ts";

const sources = (annotation: string) => ({
  ".gitignore": "target\nbuild\n.gradle\n",
  "notes.txt": "",
  "shared/Shared.java": "class Shared {}",
  "base/src/main/java/Base.java": "public class Base {}",
  "app/src/main/java/App.java": "public class App extends Base {}",
  "app/src/test/java/AppTest.java": `public class AppTest { @${annotation} public void runs() { new App(); } }`,
  "lone/src/main/java/Lone.java": "public class Lone {}",
  "lone/src/test/java/LoneTest.java": `public class LoneTest { @${annotation} public void runs() {} }`,
});

async function expectModulesApart(editor: Editor, buildFile: string): Promise<void> {
  await editor.start({ env: JVM_ENV });
  await editor.run({ suite: true });
  expect(await editor.tree()).not.toMatch(/[✗·]/);
  const both = ["AppTest.java", "LoneTest.java"];
  await expectStaleAfterEdits(editor, {
    "base/src/main/java/Base.java": ["AppTest.java"],
    "app/src/main/java/App.java": ["AppTest.java"],
    "lone/src/main/java/Lone.java": ["LoneTest.java"],
    "shared/Shared.java": both,
    "notes.txt": both,
    [buildFile]: both,
  });
}

test("Maven's tests do not depend on the sources of an unrelated module", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "mvn");
  project.write({
    ...sources("org.junit.jupiter.api.Test"),
    "pom.xml": pom({
      more: "<packaging>pom</packaging><modules><module>base</module><module>app</module><module>lone</module></modules>",
    }),
    "base/pom.xml": modulePom("base"),
    "app/pom.xml": modulePom("app", `<dependencies>${dependency("example", "base", "1")}</dependencies>`),
    "lone/pom.xml": modulePom("lone"),
  });
  await expectModulesApart(editor, "pom.xml");
});

test("Gradle's tests do not depend on the sources of an unrelated project", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "gradle", JARS);
  project.write({
    ...sources("org.junit.Test"),
    "gradle.properties": GRADLE_PROPERTIES,
    "settings.gradle": "include 'base', 'app', 'lone'\n",
    "base/build.gradle": GRADLE_JUNIT,
    "app/build.gradle": `${GRADLE_JUNIT}dependencies { implementation project(':base') }\n`,
    "lone/build.gradle": GRADLE_JUNIT,
  });
  await expectModulesApart(editor, "settings.gradle");
});
