import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { isOn, valuesOf } from "../../families/javascript/command-line.ts";
import { isObject, merge } from "../../families/javascript/config-value.ts";
import {
  dependsOn,
  isComputed,
  manifestAt,
  objectOf,
  stringsOf,
} from "../../families/javascript/manifest.ts";
import { membersNamed } from "../../families/javascript/members.ts";
import type { ConfigSource, Runner } from "../../families/javascript/runner.ts";
import { majorAt } from "../../families/javascript/versions.ts";
import { commandLine } from "./command-line.ts";
import { rootOf, scopesOf, searchFolderOf } from "./scopes.ts";

const ENDINGS = ["ts", "mts", "cts", "js", "mjs", "cjs"];
const named = (stem: string): string[] => ENDINGS.map((ending) => `${stem}.${ending}`);
const WORKSPACE_FILES = ["vitest.workspace", "vitest.projects"].flatMap((stem) => [
  ...named(stem),
  `${stem}.json`,
]);
const LAST_WITH_WORKSPACE_FILES = 3;
const FILE_KEYS = ["include", "exclude", "includeSource", "root", "dir", "projects", "workspace"];

/** One of Vitest's projects: its config, and the folder that its paths start from. */
interface Part {
  dir: string;
  config: Json;
}

export const vitestRunner: Runner = {
  name: "vitest",
  title: "Vitest",
  majors: [1, 5],
  recordsInputs: true,
  commandLine,
  standsBy: true,
  modules: /^(vitest|@[\w-]+\/vitest)(\/|$)/,
  mocking: /\bvi\.\w+\(|import\.meta\.vitest/,
  inheritsConfig: (major) => major < 5,

  configIn({ files }, dir) {
    const find = (names: string[]): string | undefined =>
      names.filter((name) => files.list(dir).has(name)).map((name) => path.join(dir, name))[0];
    const vite = find(named("vite.config"));
    // Many projects build with Vite and test with something else.
    const forTests =
      vite &&
      (/\bvitest\b|\btest\s*:/.test(files.text(vite) ?? "") || dependsOn(manifestAt(files, dir), "vitest"));
    const workspace = find(WORKSPACE_FILES);
    const isRead = workspace && majorAt(files, dir, vitestRunner) <= LAST_WITH_WORKSPACE_FILES;
    return find(named("vitest.config")) ?? (forTests ? vite : undefined) ?? (isRead ? workspace : undefined);
  },

  async readConfig(source) {
    const { cwd, file, flags, read, compile } = source;
    const top = { dir: path.resolve(cwd, ...valuesOf(flags, "root")), config: file ? await read(file) : {} };
    const members = await membersOf(top, source);
    const chosen = valuesOf(flags, "project");
    const isChosen =
      chosen.some((name) => /^!/.test(name)) || chosen.length === 0 ? () => true : compile(chosen);
    const parts = (members ?? [top]).filter((part) => {
      const name = nameOf(part, source);
      return name === undefined || isChosen(name);
    });
    const options = [top, ...parts].map(({ config }) => objectOf(objectOf(config).test));
    const typecheck = {
      enabled: isOn(flags, /^typecheck(\.enabled)?$/),
      only: isOn(flags, /^typecheck\.only$/),
    };
    const test = {
      exclude: valuesOf(flags, "exclude"),
      ...Object.fromEntries(valuesOf(flags, "dir").map((dir) => ["dir", dir])),
      typecheck: Object.fromEntries(Object.entries(typecheck).filter(([, on]) => on)),
    };
    const filesAt = (key: string): string[] =>
      [top, ...parts].flatMap(({ dir }, at) =>
        stringsOf(options[at]?.[key]).map((entry) => path.resolve(dir, entry)),
      );
    return {
      scopes: parts.flatMap(({ dir, config }) => scopesOf(dir, overlay(objectOf(config), test), source)),
      explicit: options.some(({ include }) => include),
      computed: [top, ...parts].some(
        ({ config }) => isComputed(config, ["root", "test"]) || isComputed(objectOf(config).test, FILE_KEYS),
      ),
      globals: options.some(({ globals }) => globals) || isOn(flags, /^globals$/),
      // One whose `dir` leads elsewhere from here only works from its own folder.
      members: members
        ?.filter(({ dir, config }) => isWithin(searchFolderOf(config, cwd) ?? dir, dir))
        .flatMap(({ dir, config }) => [dir, path.resolve(dir, ...rootOf(config))]),
      hasUnknownMembers: members?.some(({ config }) => config === null),
      setupFiles: filesAt("setupFiles"),
      globalSetup: filesAt("globalSetup"),
      values: objectOf(top.config),
    };
  },
};

/** Nothing if the config has no `projects`. */
async function membersOf(top: Part, source: ConfigSource): Promise<Part[] | undefined> {
  const { context, file, read, major } = source;
  const home = file ? path.dirname(file) : top.dir;
  const test = objectOf(objectOf(top.config).test);
  const workspace = stringsOf(test.workspace).find((name) => name === test.workspace);
  const names = major <= LAST_WITH_WORKSPACE_FILES ? WORKSPACE_FILES : [];
  const listing = workspace ?? names.find((name) => context.files.list(home).has(name));
  const given = listing
    ? await read(path.resolve(home, listing))
    : "projects" in test
      ? test.projects
      : test.workspace;
  if (given === undefined) return undefined;
  const entries = Array.isArray(given) ? given : [null];
  const inline = entries.map(async (entry): Promise<Part[]> => {
    if (!isObject(entry)) return entry === null ? [{ dir: top.dir, config: null }] : [];
    const { extends: base = major >= 5 } = entry;
    const inherited =
      typeof base === "string" ? await read(path.resolve(home, base)) : base ? top.config : {};
    return [{ dir: top.dir, config: merge(inherited, entry) }];
  });
  const named = membersNamed(vitestRunner, source, top.dir, stringsOf(entries)).map(
    async ({ dir, file: own }): Promise<Part[]> => [{ dir, config: own ? await read(own) : {} }],
  );
  return (await Promise.all([...inline, ...named])).flat();
}

/** Nothing if it cannot be told. */
function nameOf({ dir, config }: Part, { context }: ConfigSource): string | undefined {
  const { name } = objectOf(objectOf(config).test);
  if (config === null || name === null) return undefined;
  return stringsOf(objectOf(name).label ?? name ?? manifestAt(context.files, dir).name)[0];
}

/** Unlike `merge`, this keeps what is unknown so. */
function overlay(config: JsonObject, flags: JsonObject): JsonObject {
  const test = objectOf(config.test);
  const exclude = [test.exclude, flags.exclude].flatMap(stringsOf);
  const typecheck = { ...objectOf(test.typecheck), ...objectOf(flags.typecheck) };
  return { ...config, test: { ...test, ...flags, exclude, typecheck } };
}
