import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { majorVersion } from "../../families/jvm/installed.ts";
import type { DeclaredJava } from "../../families/jvm/jdk.ts";
import { sourceRoots, testSourceRoots } from "../../families/jvm/sources.ts";
import { elementsAt, type Poms, textAt } from "./pom.ts";

const COMPILER = "maven-compiler-plugin";
const LEVELS = ["testRelease", "release", "testTarget", "target", "testSource", "source"];
/** Spring Boot's parent, and the Kotlin plugin, take the version from these. */
const OTHER_PROPERTIES = ["java.version", "kotlin.compiler.jvmTarget"];

export function declaredJava(poms: Poms, module: string, root: string): DeclaredJava | undefined {
  const property = (name: string): string => poms.expand(module, `\${${name}}`);
  const values = [
    ...LEVELS.flatMap((name) => [
      ...poms.settings(module, COMPILER, name),
      property(`maven.compiler.${name}`),
    ]),
    ...poms.settings(module, "kotlin-maven-plugin", "jvmTarget"),
    ...OTHER_PROPERTIES.map(property),
  ];
  const version = majorVersion(values.find((value) => /^\d/.test(value)));
  if (!version) return undefined;
  const toolchain = poms.plugins(module, "maven-toolchains-plugin", { managed: false }).length > 0;
  return { version, file: relativePosix(root, path.join(module, "pom.xml")), toolchain };
}

/** The Java that Maven itself needs, and the oldest that the Enforcer plugin lets it run on. */
export function toolJava(files: ProjectFiles, poms: Poms, root: string): DeclaredJava[] {
  const wrapper = files.findUp(root, [".mvn"]);
  const properties = wrapper && files.text(path.join(wrapper, "wrapper", "maven-wrapper.properties"));
  const maven4 =
    /apache-maven-4/.test(properties ?? "") || /^4\.[1-9]/.test(textAt(poms.of(root), "modelVersion") ?? "");
  const enforced = poms
    .settings(root, "maven-enforcer-plugin", "rules/requireJavaVersion/version")
    .map((range) => majorVersion(/^[[(]?([\d.]+)/.exec(range)?.[1]));
  return [
    ...(maven4 ? [{ version: 17, file: "pom.xml", tool: "Maven 4" }] : []),
    ...enforced.flatMap((version) =>
      version ? [{ version, file: "pom.xml", tool: "the Enforcer plugin" }] : [],
    ),
  ];
}

/** The folders of a module's test packages. */
export function testRoots(files: ProjectFiles, poms: Poms, module: string): string[] {
  const given = poms.inherited(module, "build/testSourceDirectory").slice(0, 1);
  const own = given.map(({ text }) => path.resolve(module, poms.expand(module, text)));
  return [...new Set([...own.filter((dir) => files.exists(dir)), ...testSourceRoots(files, module)])];
}

/** Whether the module needs the jar of another module in the reactor, which the `test` phase does not build. */
export function needsJars(files: ProjectFiles, poms: Poms, module: string, root: string): boolean {
  const siblings = poms.dependencies(module, root);
  const names = siblings.map((sibling) => textAt(poms.of(sibling), "artifactId"));
  const uses = (dir: string, plugin: string): boolean =>
    poms
      .plugins(dir, plugin, { managed: false })
      .some((one) => elementsAt(one, "executions/execution").length > 0);
  const attached = poms
    .inherited(module, "dependencies/dependency")
    .filter((one) => names.includes(textAt(one, "artifactId")))
    .some(
      (one) =>
        !/^(tests)?(jar|test-jar|pom)$/.test(
          (textAt(one, "classifier") ?? "") + (textAt(one, "type") ?? "jar"),
        ),
    );
  const modular = sourceRoots(files, [module]).some((dir) => files.list(dir).has("module-info.java"));
  return (
    siblings.length > 0 &&
    (attached ||
      modular ||
      uses(module, "maven-dependency-plugin") ||
      siblings.some((one) => uses(one, "maven-shade-plugin")))
  );
}

/** Where Surefire and Failsafe write: their usual folders, and any that the pom names. */
export function reportFolders(poms: Poms, module: string): string[] {
  const folders = ["surefire", "failsafe"].flatMap((plugin) => [
    path.join(poms.buildDirectory(module), `${plugin}-reports`),
    ...poms
      .settings(module, `maven-${plugin}-plugin`, "reportsDirectory")
      .map((dir) => path.resolve(module, dir)),
  ]);
  return [...new Set(folders)];
}
