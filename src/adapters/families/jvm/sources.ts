import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { Outline } from "../../../tree/types.ts";
import type { AdapterContext, Claim, RelatedFile, Source } from "../../contract.ts";
import { INTEGRATION_TEST_NAME, UNIT_TEST_NAME } from "./members.ts";

export const JVM_SOURCE = /\.(java|kt)$/;
export const FOREIGN: Claim = { reason: "not a Java or Kotlin file", foreign: true };
export const GRADLE_SETTINGS = ["settings.gradle", "settings.gradle.kts"];
export const GRADLE_BUILDS = ["build.gradle", "build.gradle.kts"];

/** The nearest build file of either tool: its folder is the module, and its name says whose it is. */
export function nearestBuildFile(
  files: ProjectFiles,
  dir: string,
  preferred: "gradle" | "maven",
): string | undefined {
  const gradle = [...GRADLE_BUILDS, ...GRADLE_SETTINGS];
  return files.findUp(dir, preferred === "maven" ? ["pom.xml", ...gradle] : [...gradle, "pom.xml"]);
}

/** The `test` of `src/test/java/p/A.java`. */
export function sourceSetOf(file: string, module: string): string | undefined {
  return /(?:^|\/)src\/([^/]+)\/[^/]+\//.exec(relativePosix(module, file))?.[1];
}

/** Whether a source file of a module may hold tests, by its place and name. */
export function claimSource(file: string, module: string, root: string): Claim {
  const relative = relativePosix(module, file);
  const set = sourceSetOf(file, module);
  const name = path.parse(file).name;
  const take = (reason: string): Claim => ({ root, reason, onlyWithTests: true });
  if (set && /^main$|Main$/.test(set)) return { reason: `it is in src/${set}, which holds no tests` };
  if (/(^|\/)src\/[^/]+\/resources\//.test(relative))
    return { reason: "it is a resource, which is not compiled" };
  if (set && /test|^it$|^e2e$/i.test(set)) return take(`it is in src/${set}`);
  if (/(^|\/)tests?\//.test(relative)) return take("it is in a folder of tests");
  if (UNIT_TEST_NAME.test(name) || INTEGRATION_TEST_NAME.test(name)) return take("it is named like a test");
  return { reason: "it is neither in a folder of tests nor named like a test" };
}

export function discoverSource(context: AdapterContext, source: Source): Promise<Outline> {
  const kotlin = source.path.endsWith(".kt");
  const grammar = kotlin ? "kotlin" : "java";
  return context.parse(source, { grammar, query: `${grammar}/neotest-tests`, settings: { kotlin } });
}

/** The folders in which the modules keep packages, such as `src/main/java`. */
export function sourceRoots(files: ProjectFiles, modules: string[]): string[] {
  return [...new Set(modules)].flatMap((module) => {
    const sets = [...files.list(path.join(module, "src"))].map((set) => path.join(module, "src", set));
    return sets
      .flatMap((set) => ["java", "kotlin"].map((language) => path.join(set, language)))
      .filter((dir) => files.exists(dir));
  });
}

/** The files that a source imports, those of its own package that it names, and the build's files. */
export function relatedSources(
  files: ProjectFiles,
  file: string,
  modules: string[],
  config: string[],
): RelatedFile[] {
  const text = JVM_SOURCE.test(file) ? readText(file) : undefined;
  if (text === undefined) return [];
  const roots = sourceRoots(files, modules);
  const words = new Set(text.match(/[\p{L}\p{N}_]+/gu));
  const related = new Map(config.filter((one) => files.exists(one)).map((one) => [one, "runner config"]));
  const add = (dirs: string[], how: string, wanted: (name: string) => boolean): void => {
    for (const dir of dirs) {
      for (const name of files.list(dir)) {
        if (JVM_SOURCE.test(name) && wanted(name)) related.set(path.join(dir, name), how);
      }
    }
  };
  // A Kotlin file may declare anything, whatever its name.
  const mayBeUsed = (name: string): boolean =>
    words.has(path.parse(name).name) || (name.endsWith(".kt") && !UNIT_TEST_NAME.test(path.parse(name).name));
  const foldersOf = (parts: string[]): string[] => roots.map((root) => path.join(root, ...parts));
  for (const [, keyword, name = ""] of text.matchAll(
    /^\s*(package|import)\s+(?:static\s+)?([\p{L}\p{N}_.`*]+)/gmu,
  )) {
    const parts = name.replaceAll("`", "").split(".");
    const at = parts.findIndex((part) => /^\p{Lu}/u.test(part));
    const isIt = (candidate: string): boolean => path.parse(candidate).name === parts[at];
    const dirs = foldersOf(keyword === "package" ? parts : parts.slice(0, at));
    const exact = keyword === "import" && dirs.some((dir) => [...files.list(dir)].some(isIt));
    add(dirs, keyword === "package" ? "same package" : "import", exact ? isIt : mayBeUsed);
  }
  add([path.dirname(file), ...(/^\s*package\s/m.test(text) ? [] : roots)], "same package", mayBeUsed);
  related.delete(file);
  return [...related].map(([path, how]) => ({ path, how }));
}
