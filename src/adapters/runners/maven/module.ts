import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import { majorVersion } from "../../families/jvm/installed.ts";
import type { DeclaredJava } from "../../families/jvm/jdk.ts";
import { elementsAt, type Poms } from "./pom.ts";

const COMPILER = "maven-compiler-plugin";
const FAILSAFE = "maven-failsafe-plugin";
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

/** Whether `verify` runs Failsafe. A parent from outside the project, such as Spring Boot's, is taken to bind it. */
export function bindsFailsafe(poms: Poms, module: string): boolean {
  if (poms.plugins(module, FAILSAFE, { managed: false }).length === 0) return false;
  const outsideParent = elementsAt(poms.of(poms.lineage(module).at(-1) as string), "parent").length > 0;
  return (
    outsideParent ||
    poms.plugins(module, FAILSAFE).some((plugin) => elementsAt(plugin, "executions/execution").length > 0)
  );
}
