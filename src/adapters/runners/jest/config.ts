import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { escapeRegExp } from "../../../base/text.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { isObject } from "../../families/javascript/config-value.ts";
import { listOr, manifestAt, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import {
  type GlobCompiler,
  NEGATED_GLOB,
  type Runner,
  type Scope,
} from "../../families/javascript/runner.ts";

const CONFIG_NAMES = ["js", "ts", "mjs", "mts", "cjs", "cts", "json"].map(
  (ending) => `jest.config.${ending}`,
);
const DEFAULT_MATCH = ["**/__tests__/**/*.?([mc])[jt]s?(x)", "**/?(*.)+(spec|test).?([mc])[jt]s?(x)"];

export const jestRunner: Runner = {
  name: "jest",
  title: "Jest",
  script: /(?<![\w.-])(jest(\.js)?|(react-scripts|craco) test)(?![\w./-])/,
  modules: /^@jest\/globals$/,
  mocking: /\bjest\.\w+\(/,
  inheritsConfig: false,

  configIn({ files }, dir) {
    const name = CONFIG_NAMES.find((candidate) => files.list(dir).has(candidate));
    if (name) return path.join(dir, name);
    return manifestAt(files, dir).jest ? path.join(dir, "package.json") : undefined;
  },

  async readConfig({ root, file, read }, compile) {
    const load = async (source: string): Promise<JsonObject> => {
      const content = objectOf(await read(source));
      const inner = path.basename(source) === "package.json" ? content.jest : content;
      if (typeof inner === "string") return load(path.resolve(path.dirname(source), inner));
      const config = objectOf(inner);
      // A computed rootDir is most often the package.
      return withRootDir(config, config.rootDir === null ? root : path.dirname(source));
    };
    const values = file ? await load(file) : withRootDir({}, root);
    const rootDir = String(values.rootDir);
    const expand = async (entry: Json | undefined): Promise<JsonObject> => {
      if (isObject(entry)) return withRootDir(entry, rootDir);
      // A folder without a config has the defaults, and one with a config is a root of its own.
      const isConfig = typeof entry === "string" && /^[^*{]+\.([cm]?[jt]s|json)$/.test(entry);
      return isConfig ? load(inRootDir(entry, rootDir)) : { rootDir };
    };
    const projects =
      values.projects === undefined ? [values] : await Promise.all([values.projects].flat().map(expand));
    return {
      scopes: projects.map((project) => scopeOf(project, compile)),
      explicit: projects.some(({ testMatch, testRegex, roots }) => testMatch ?? testRegex ?? roots),
      globals: values.injectGlobals !== false,
      hasProjects: values.projects !== undefined,
      setupFiles: projects.flatMap((project) =>
        [project.setupFiles, project.setupFilesAfterEnv, project.globalSetup]
          .flatMap(stringsOf)
          .map((entry) => inRootDir(entry, String(project.rootDir))),
      ),
      values,
    };
  },
};

function inRootDir(entry: string, rootDir: string): string {
  return path.resolve(rootDir, entry.replace(/^<rootDir>/, "."));
}

function withRootDir(config: JsonObject, dir: string): JsonObject {
  return { ...config, rootDir: inRootDir(stringsOf(config.rootDir)[0] ?? ".", dir) };
}

/** Jest matches all its patterns against absolute paths. */
function scopeOf(project: JsonObject, compile: GlobCompiler): Scope {
  const rootDir = String(project.rootDir);
  const posix = (file: string): string => file.replaceAll(path.sep, "/");
  const expressions = (value: Json | undefined): RegExp[] =>
    stringsOf(value).flatMap((source) => {
      try {
        return new RegExp(source.replaceAll("<rootDir>", () => escapeRegExp(posix(rootDir))));
      } catch {
        return [];
      }
    });
  const regexes = expressions(project.testRegex);
  const globs = regexes.length > 0 && !project.testMatch ? [] : listOr(project.testMatch, DEFAULT_MATCH);
  const absolute = (glob: string): string =>
    glob.startsWith("<rootDir>")
      ? posix(rootDir).replace(/[()[\]{}*?!+@|]/g, "\\$&") +
        path.posix.join("/", glob.slice("<rootDir>".length))
      : glob;
  // The last glob that matches decides.
  const rules = globs.map((glob) => ({
    takes: !NEGATED_GLOB.test(glob),
    matches: compile([absolute(glob.replace(NEGATED_GLOB, ""))]),
  }));
  const ignored = expressions(
    [project.testPathIgnorePatterns ?? null, project.modulePathIgnorePatterns ?? null].flat(),
  );
  const roots = listOr(project.roots, ["."]).map((entry) => inRootDir(entry, rootDir));
  const listed = (key: string, word: string): string =>
    project[key] ? ` ${word} ${key} (${stringsOf(project[key]).join(" ")})` : "";
  const patterns =
    globs.length > 0
      ? `testMatch (${globs.join(" ")})`
      : `testRegex (${stringsOf(project.testRegex).join(" ")})`;
  return {
    description: patterns + listed("roots", "within") + listed("testPathIgnorePatterns", "without"),
    matches(file) {
      const name = posix(file);
      const named =
        rules.findLast(({ matches }) => matches(name))?.takes || regexes.some((regex) => regex.test(name));
      return named && roots.some((dir) => isWithin(file, dir)) && !ignored.some((regex) => regex.test(name));
    },
  };
}
