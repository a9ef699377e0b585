import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { isObject, merge } from "../../families/javascript/config-value.ts";
import { dependsOn, listOr, manifestAt, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import {
  type GlobCompiler,
  NEGATED_GLOB,
  type Runner,
  type Scope,
} from "../../families/javascript/runner.ts";

const ENDINGS = ["ts", "mts", "cts", "js", "mjs", "cjs"];
const named = (stem: string): string[] => ENDINGS.map((ending) => `${stem}.${ending}`);
const WORKSPACE_FILES = ["vitest.workspace", "vitest.projects"].flatMap((stem) => [
  ...named(stem),
  `${stem}.json`,
]);
const DEFAULT_INCLUDE = ["**/*.{test,spec}.?(c|m)[jt]s?(x)"];

export const vitestRunner: Runner = {
  name: "vitest",
  title: "Vitest",
  script: /(?<![\w.-])vitest(?![\w./-])/,
  modules: /^(vitest|@[\w-]+\/vitest)(\/|$)/,
  mocking: /\bvi\.\w+\(|import\.meta\.vitest/,
  inheritsConfig: true,

  configIn({ files }, dir) {
    const find = (names: string[]): string | undefined =>
      names.filter((name) => files.list(dir).has(name)).map((name) => path.join(dir, name))[0];
    const vite = find(named("vite.config"));
    // Many projects build with Vite and test with something else.
    const forTests =
      vite &&
      (/\bvitest\b|\btest\s*:/.test(files.text(vite) ?? "") || dependsOn(manifestAt(files, dir), "vitest"));
    return find(named("vitest.config")) ?? (forTests ? vite : undefined) ?? find(WORKSPACE_FILES);
  },

  async readConfig({ root, file, read, context }, compile) {
    const values = objectOf(file ? await read(file) : null);
    const test = objectOf(values.test);
    const dir = file ? path.dirname(file) : root;
    const workspace = WORKSPACE_FILES.find((name) => context.files.list(dir).has(name));
    const given = workspace
      ? await read(path.join(dir, workspace))
      : "projects" in test
        ? test.projects
        : test.workspace;
    const expand = async (entry: Json | undefined): Promise<JsonObject> => {
      if (isObject(entry)) return entry.extends ? objectOf(merge(values, entry)) : entry;
      // A folder without a config has the defaults, and one with a config is a root of its own.
      const isConfig = typeof entry === "string" && /^[^*{]+\.[cm]?[jt]s$/.test(entry);
      return isConfig ? { root: path.dirname(entry), ...objectOf(await read(path.resolve(dir, entry))) } : {};
    };
    const projects = given === undefined ? [values] : await Promise.all([given].flat().map(expand));
    const options = projects.map((project) => objectOf(project.test));
    return {
      scopes: projects.flatMap((project) => scopesOf(root, project, compile)),
      explicit: options.some(({ include }) => include),
      globals: options.some(({ globals }) => globals),
      hasProjects: given !== undefined,
      setupFiles: [test, ...options]
        .flatMap(({ setupFiles, globalSetup }) => [setupFiles, globalSetup].flatMap(stringsOf))
        .map((entry) => path.resolve(root, entry)),
      values,
    };
  },
};

function scopesOf(root: string, project: JsonObject, compile: GlobCompiler): Scope[] {
  const test = objectOf(project.test);
  const base = path.resolve(root, ...stringsOf(test.root ?? project.root), ...stringsOf(test.dir));
  // Where the folder is computed, the patterns may start at any depth.
  const depth = [test.root, project.root, test.dir].includes(null) ? "**/" : "";
  const relative = (glob: string): string =>
    path.isAbsolute(glob) ? relativePosix(base, glob) : depth + glob.replace(/^\.\//, "");
  const include = listOr(test.include, DEFAULT_INCLUDE);
  const exclude = [
    ...stringsOf(test.exclude),
    ...include.filter((glob) => NEGATED_GLOB.test(glob)).map((glob) => glob.slice(1)),
  ];
  const excluded = compile(
    exclude.flatMap((glob) => [relative(glob), `${relative(glob).replace(/\/$/, "")}/**`]),
  );
  const less = exclude.length > 0 ? ` without exclude (${exclude.join(" ")})` : "";
  const scope = (key: string, globs: string[], holdsTests: (file: string) => boolean): Scope => {
    const included = compile(globs.filter((glob) => !NEGATED_GLOB.test(glob)).map(relative));
    return {
      description: `${key} (${globs.join(" ")})${less}`,
      matches(file) {
        const name = relativePosix(base, file);
        return included(name) && !excluded(name) && holdsTests(file);
      },
    };
  };
  const inSource = stringsOf(test.includeSource);
  const hasInlineTests = (file: string): boolean => readText(file)?.includes("import.meta.vitest") ?? false;
  return [
    scope("include", include, () => true),
    ...(inSource.length > 0 ? [scope("includeSource", inSource, hasInlineTests)] : []),
  ];
}
