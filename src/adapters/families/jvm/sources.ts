import path from "node:path";
import { isWithin, relativePosix } from "../../../base/paths.ts";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { Outline } from "../../../tree/types.ts";
import type { AdapterContext, Claim, RelatedFile, Source } from "../../contract.ts";
import { ComposedAnnotations } from "./composed.ts";
import { fileData, INTEGRATION_TEST_NAME, UNIT_TEST_NAME } from "./members.ts";

export const JVM_SOURCE = /\.(java|kt)$/;
const MAIN_SET = /^main$|Main$/;
const LANGUAGE_FOLDERS = ["java", "kotlin", "groovy", "scala"];
export const FOREIGN: Claim = { reason: "not a Java or Kotlin file", foreign: true };
export const GRADLE_SETTINGS = ["settings.gradle", "settings.gradle.kts"];
export const GRADLE_BUILDS = ["build.gradle", "build.gradle.kts"];

/** The nearest build file of either tool. Its folder is the module, and its name says which tool builds it. */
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
  const onRequest = (reason: string): Claim => ({
    ...take(`it was asked for, though ${reason}`),
    onlyOnRequest: true,
  });
  if (/(^|\/)src\/[^/]+\/resources\//.test(relative))
    return { reason: "it is a resource, which is not compiled" };
  if (set && MAIN_SET.test(set)) return onRequest(`it is in src/${set}`);
  if (set && /test|^it$|^e2e$/i.test(set)) return take(`it is in src/${set}`);
  if (/(^|\/)tests?\//.test(relative)) return take("it is in a folder of tests");
  if (UNIT_TEST_NAME.test(name) || INTEGRATION_TEST_NAME.test(name)) return take("it is named like a test");
  return onRequest("it is neither in a folder of tests nor named like a test");
}

/** `modules` gives the file's own and those that it needs, where its annotations may be declared. */
export async function discoverSource(
  context: AdapterContext,
  source: Source,
  modules: () => string[] | Promise<string[]>,
): Promise<Outline> {
  const kotlin = source.path.endsWith(".kt");
  const grammar = kotlin ? "kotlin" : "java";
  const parse = (composed?: string[]): Promise<Outline> =>
    context.parse(source, { grammar, query: `${grammar}/neotest-tests`, settings: { kotlin, composed } });
  const outline = await parse();
  const { annotations } = fileData(outline);
  if (!annotations) return outline;
  const declared = new ComposedAnnotations(context.files, sourceRoots(context.files, await modules()));
  const text = source.text ?? readText(source.path);
  const composed = annotations.filter((name) => declared.marksTest(name, source.path, text));
  return composed.length > 0 ? parse(composed) : outline;
}

export function testSourceRoots(files: ProjectFiles, module: string): string[] {
  return sourceRoots(files, [module]).filter((root) => !MAIN_SET.test(path.basename(path.dirname(root))));
}

/** The classes that the files in `folder` are named for, whether or not tests are listed in them. */
export function classesOnDisk(files: ProjectFiles, roots: string[], folder: string): string[] {
  const below = (dir: string, root: string): string[] =>
    [...files.list(dir)].flatMap((entry) => {
      const child = path.join(dir, entry);
      if (!entry.includes(".")) return below(child, root);
      const stem = /^(.*)\.(?:java|kt|groovy|scala)$/.exec(relativePosix(root, child))?.[1];
      return stem ? [stem.replaceAll("/", ".")] : [];
    });
  return roots.flatMap((root) => {
    if (isWithin(root, folder)) return below(root, root);
    return isWithin(folder, root) ? below(folder, root) : [];
  });
}

/** The folders in which the modules keep packages, such as `src/main/java`. */
export function sourceRoots(files: ProjectFiles, modules: string[]): string[] {
  return [...new Set(modules)].flatMap((module) => {
    const sets = [...files.list(path.join(module, "src"))].map((set) => path.join(module, "src", set));
    return sets
      .flatMap((set) => LANGUAGE_FOLDERS.map((language) => path.join(set, language)))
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
