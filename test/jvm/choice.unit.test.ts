import { declaredJava } from "../../src/adapters/runners/gradle/project.ts";
import { ProjectFiles } from "../../src/base/project-files.ts";
import { expect, test } from "../support/index.ts";

test.for([
  ["java { toolchain { languageVersion = JavaLanguageVersion.of(21) } }", 21, true],
  ["kotlin { jvmToolchain(libs.versions.jdk.main.get().toInt()) }", 22, true],
  ["// sourceCompatibility = 11\nsourceCompatibility = '1.8'", 8, false],
  ["sourceCompatibility JavaVersion.VERSION_1_8", 8, false],
  ['java.sourceCompatibility = JavaVersion.toVersion(property("javaVersion"))', 11, false],
  ["tasks.withType<JavaCompile> { options.release.set(25) }", 25, false],
  ["compilerOptions { jvmTarget.set(JvmTarget.JVM_17) }", 17, false],
] as const)("Gradle's version is read from %s", ([script, version, toolchain], { project }) => {
  project.write({
    "build.gradle": script,
    "app/build.gradle": "",
    "gradle.properties": "javaVersion=11\n",
    "gradle/libs.versions.toml": '[versions]\njdk-main = "22"\n',
  });
  const declared = declaredJava(new ProjectFiles(), project.path("app"), project.root);
  expect(declared).toEqual({ version, toolchain, file: "build.gradle" });
});
