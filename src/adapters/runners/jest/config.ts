import path from "node:path";
import { escapeRegExp } from "../../../base/text.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { valuesOf } from "../../families/javascript/command-line.ts";
import {
  isComputed,
  isObject,
  listOr,
  manifestAt,
  objectOf,
  stringsOf,
  UNKNOWN_KEYS,
} from "../../families/javascript/manifest.ts";
import { isChosen, membersNamed, type Part } from "../../families/javascript/members.ts";
import { type Patterns, scopeOf } from "../../families/javascript/patterns.ts";
import type { Runner } from "../../families/javascript/runner.ts";
import { commandLine } from "./command-line.ts";

const DEFAULT_MATCH = ["**/__tests__/**/*.?([mc])[jt]s?(x)", "**/?(*.)+(spec|test).?([mc])[jt]s?(x)"];
const CONFIG_NAMES = ["js", "ts", "mjs", "mts", "cjs", "cts", "json"].map(
  (ending) => `jest.config.${ending}`,
);
const PATTERN_KEYS = ["testMatch", "testRegex", "testPathIgnorePatterns", "roots", "projects"];

export const jestRunner: Runner = {
  name: "jest",
  title: "Jest",
  majors: [27, 30],
  recordsInputs: true,
  traces: true,
  runsUnsaved: true,
  commandLine,
  standsBy: true,
  modules: /^@jest\/globals$/,
  mocking: /\bjest\.\w+\(/,
  inheritsConfig: () => false,
  listing: {
    // Create React App and similar tools watch unless they are told not to.
    args: (words, { program }) => [
      ...words,
      "--listTests",
      "--json",
      ...(program.some((word) => word.endsWith("kcd-scripts")) ? ["--no-watch"] : ["--watchAll=false"]),
    ],
  },

  configIn({ files }, dir) {
    const name = CONFIG_NAMES.find((candidate) => files.list(dir).has(candidate));
    if (name) return path.join(dir, name);
    return manifestAt(files, dir).jest ? path.join(dir, "package.json") : undefined;
  },

  async readConfig(source) {
    const { cwd, file, flags, read, compile } = source;
    const load = async (from: string | undefined, home: string): Promise<Part> => {
      const content = from ? await read(from) : {};
      const inner = from?.endsWith("package.json") ? objectOf(content).jest : content;
      const config = isObject(inner) ? inner : { [UNKNOWN_KEYS]: null };
      return partOf(config, from && config.rootDir !== null ? path.dirname(from) : home);
    };
    const given = Object.fromEntries(
      PATTERN_KEYS.flatMap((key) => (valuesOf(flags, key).length > 0 ? [[key, valuesOf(flags, key)]] : [])),
    );
    const loaded = await load(file, cwd);
    const dir = valuesOf(flags, "rootDir").map((one) => path.resolve(cwd, one))[0] ?? loaded.dir;
    const values: JsonObject = { ...loaded.config, ...given };
    const entries = values.projects === undefined ? undefined : [values.projects].flat();
    const globs = stringsOf(entries).map((entry) => entry.replace(/^(!?)<rootDir>/, "$1."));
    const named = membersNamed(jestRunner, source, dir, globs);
    // What a computed list holds may be written out anywhere in the file.
    const inline = (entries ?? []).flatMap((entry) => {
      if (entry === null) return { dir: cwd, config: { ...values, rootDir: null, displayName: null } };
      return isObject(entry) ? partOf(entry, dir) : [];
    });
    const all = entries
      ? [...inline, ...(await Promise.all(named.map((member) => load(member.file, member.dir))))]
      : [{ dir, config: values }];
    const [selected, ignored] = [valuesOf(flags, "selectProjects"), valuesOf(flags, "ignoreProjects")];
    const choice = [...selected, ...ignored.map((name) => `!${name}`)];
    const parts = all.filter(({ config }) => isChosen(config.displayName, choice, compile));
    const filesAt = (key: string): string[] =>
      parts.flatMap((part) => stringsOf(part.config[key]).map((entry) => inRootDir(entry, part.dir)));
    return {
      scopes: parts.map((part) => scopeOf(patternsOf(part.dir, { ...part.config, ...given }), compile)),
      explicit: parts.some(({ config }) => config.testMatch ?? config.testRegex ?? config.roots),
      computed: all.some(({ config }) => isComputed(config, [...PATTERN_KEYS, "rootDir"])),
      globals: values.injectGlobals !== false,
      members: entries && [...named, ...all].map((member) => member.dir),
      hasUnknownMembers: entries?.includes(null),
      setupFiles: [...filesAt("setupFiles"), ...filesAt("setupFilesAfterEnv")],
      globalSetup: filesAt("globalSetup"),
      values,
    };
  },
};

const inRootDir = (entry: string, dir: string): string => path.resolve(dir, entry.replace(/^<rootDir>/, "."));

function partOf(config: JsonObject, dir: string): Part {
  return { dir: inRootDir(stringsOf(config.rootDir)[0] ?? ".", dir), config };
}

function patternsOf(dir: string, config: JsonObject): Patterns {
  const [anywhere, merged] = [config.rootDir === null, UNKNOWN_KEYS in config];
  const filled = (value: Json | undefined, root: string): Json[] =>
    [value ?? null]
      .flat()
      .map((one) => (typeof one === "string" ? one.replace("<rootDir>", () => root) : one));
  const prefix = anywhere ? "" : escapeRegExp(dir.replaceAll(path.sep, "/"));
  const byRegex = config.testMatch === undefined && stringsOf(config.testRegex).length > 0;
  return {
    key: byRegex ? "testRegex" : "testMatch",
    dir,
    anywhere,
    globs: byRegex ? [] : filled(config.testMatch, "."),
    defaults: DEFAULT_MATCH,
    regexes: filled(config.testRegex, prefix),
    within: listOr(anywhere ? null : config.roots, ["."]).map((entry) => inRootDir(entry, dir)),
    ignoredRegexes: merged ? [] : filled(config.testPathIgnorePatterns, prefix),
  };
}
