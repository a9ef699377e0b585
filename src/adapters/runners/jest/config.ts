import path from "node:path";
import type { JsonObject } from "../../../tree/types.ts";
import { valuesOf } from "../../families/javascript/command-line.ts";
import { isObject, UNKNOWN_KEYS } from "../../families/javascript/config-value.ts";
import { isComputed, manifestAt, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import { membersNamed } from "../../families/javascript/members.ts";
import type { Runner } from "../../families/javascript/runner.ts";
import { commandLine } from "./command-line.ts";
import { inRootDir, scopeOf } from "./scopes.ts";

const CONFIG_NAMES = ["js", "ts", "mjs", "mts", "cjs", "cts", "json"].map(
  (ending) => `jest.config.${ending}`,
);
const PATTERN_KEYS = [
  "testMatch",
  "testRegex",
  "testPathIgnorePatterns",
  "modulePathIgnorePatterns",
  "roots",
];

export const jestRunner: Runner = {
  name: "jest",
  title: "Jest",
  majors: [27, 30],
  recordsInputs: true,
  commandLine,
  standsBy: true,
  modules: /^@jest\/globals$/,
  mocking: /\bjest\.\w+\(/,
  inheritsConfig: () => false,

  configIn({ files }, dir) {
    const name = CONFIG_NAMES.find((candidate) => files.list(dir).has(candidate));
    if (name) return path.join(dir, name);
    return manifestAt(files, dir).jest ? path.join(dir, "package.json") : undefined;
  },

  async readConfig(source) {
    const { cwd, file, flags, read, compile } = source;
    const load = async (from: string, home: string): Promise<JsonObject> => {
      const content = await read(from);
      const inner = path.basename(from) === "package.json" ? (objectOf(content).jest ?? {}) : content;
      if (typeof inner === "string") return load(path.resolve(path.dirname(from), inner), home);
      const config = isObject(inner) ? inner : { [UNKNOWN_KEYS]: null };
      // A computed rootDir is most often the package.
      return withRootDir(config, config.rootDir === null ? home : path.dirname(from));
    };
    const given = Object.fromEntries(
      [...PATTERN_KEYS, "projects"]
        .map((key) => [key, valuesOf(flags, key)] as const)
        .filter(([, list]) => list.length > 0),
    );
    const [moved] = valuesOf(flags, "rootDir").map((dir) => ({ rootDir: path.resolve(cwd, dir) }));
    const values: JsonObject = {
      ...(file ? await load(file, cwd) : withRootDir({}, cwd)),
      ...given,
      ...moved,
    };
    const rootDir = String(values.rootDir);
    const entries = values.projects === undefined ? undefined : [values.projects].flat();
    const globs = stringsOf(entries).map((entry) => entry.replace(/^(!?)<rootDir>/, "$1."));
    const named = membersNamed(jestRunner, source, rootDir, globs);
    const inline = (entries ?? [])
      .filter((entry) => typeof entry !== "string")
      .map((entry) => withRootDir(objectOf(entry), rootDir));
    const loaded = named.map(
      async ({ dir, file: own }): Promise<JsonObject> => (own ? load(own, dir) : { rootDir: dir }),
    );
    const all = entries ? [...inline, ...(await Promise.all(loaded))] : [values];
    const [selected, ignored] = [valuesOf(flags, "selectProjects"), valuesOf(flags, "ignoreProjects")];
    const projects = all.filter(({ displayName }) => {
      const [name] = stringsOf(objectOf(displayName).name ?? displayName);
      return (
        name === undefined || ((selected.length === 0 || selected.includes(name)) && !ignored.includes(name))
      );
    });
    const filesAt = (key: string): string[] =>
      projects.flatMap((project) =>
        stringsOf(project[key]).map((entry) => inRootDir(entry, String(project.rootDir))),
      );
    return {
      scopes: projects.map((project) => scopeOf({ ...project, ...given }, compile)),
      explicit: projects.some(({ testMatch, testRegex, roots }) => testMatch ?? testRegex ?? roots),
      computed: [values, ...all].some((project) => isComputed(project, [...PATTERN_KEYS, "projects"])),
      globals: values.injectGlobals !== false,
      members: entries && [...named.map(({ dir }) => dir), ...all.map((project) => String(project.rootDir))],
      hasUnknownMembers: entries?.includes(null),
      setupFiles: [...filesAt("setupFiles"), ...filesAt("setupFilesAfterEnv")],
      globalSetup: filesAt("globalSetup"),
      values,
    };
  },
};

function withRootDir(config: JsonObject, dir: string): JsonObject {
  return { ...config, rootDir: inRootDir(stringsOf(config.rootDir)[0] ?? ".", dir) };
}
