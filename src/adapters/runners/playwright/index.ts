import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import type { FamilyMember } from "../../families/javascript/adapter.ts";
import { valuesOf } from "../../families/javascript/command-line.ts";
import { isComputed, listOr, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import type { GlobCompiler, Runner, Scope } from "../../families/javascript/runner.ts";
import { planPlaywright } from "./plan.ts";

const CONFIG_NAMES = ["ts", "js", "mts", "mjs", "cts", "cjs"].map((ending) => `playwright.config.${ending}`);
const DEFAULT_MATCH = ["**/*.@(spec|test).?(c|m)[jt]s?(x)"];

const runner: Runner = {
  name: "playwright",
  package: "@playwright/test",
  title: "Playwright",
  majors: [1, 1],
  commandLine: {
    starters: [["playwright", "test"]],
    aliases: { c: "config", g: "grep", G: "grepInvert", j: "workers", u: "updateSnapshots" },
    switches:
      /^(x|debug|headed|quiet|list|ui|deps|lastFailed|forbidOnly|fullyParallel|ignoreSnapshots|failOnFlakyTests|passWithNoTests)$/,
    lists: /^project$/,
    otherModes: /^(list|help)$/,
    unwanted: /^(ui\w*|debug|shard|lastFailed|onlyChanged|reporter|updateSnapshots)$/,
    choosing: /^project$/,
    selects: (filter, file) => fits(filter.replace(/(:\d+)+$/, ""), file),
  },
  modules: /^(@playwright\/(test|experimental-ct-.*)|playwright\/test)$/,
  mocking: /\btest\.(describe|step|use)\b|\btest[.(].*\(\{[^}]*\b(page|request)\b/,
  needsImport: true,
  inheritsConfig: () => false,

  configIn({ files }, dir) {
    const name = CONFIG_NAMES.find((candidate) => files.list(dir).has(candidate));
    return name && path.join(dir, name);
  },

  async readConfig({ context, cwd, file: named, flags, read, compile }) {
    // `--config` may name a folder.
    const folder = named && context.files.list(named).size > 0 ? named : undefined;
    const file = folder ? runner.configIn(context, folder) : named;
    const dir = folder ?? (file ? path.dirname(file) : cwd);
    const content = file ? await read(file) : {};
    const values = objectOf(content);
    const chosen = valuesOf(flags, "project");
    const isChosen = compile(chosen);
    const projects = [values.projects ?? {}]
      .flat()
      .map((project): JsonObject => ({ ...values, ...objectOf(project) }))
      .filter(({ name }) => chosen.length === 0 || typeof name !== "string" || isChosen(name));
    return {
      scopes: projects.map((project) => scopeOf(dir, project, compile)),
      explicit: projects.every(({ testDir, testMatch }) => testDir ?? testMatch),
      computed: [content, ...projects].some((one) => isComputed(one, ["testDir", "testMatch", "projects"])),
      globals: false,
      setupFiles: [values.globalSetup, values.globalTeardown]
        .flatMap(stringsOf)
        .map((one) => path.resolve(dir, one)),
      values,
    };
  },
};

function scopeOf(dir: string, { testDir, testMatch, testIgnore }: JsonObject, compile: GlobCompiler): Scope {
  const base = path.resolve(dir, ...stringsOf(testDir));
  // Read as data, a regular expression and a glob are both text.
  const matcher = (value: Json | undefined): ((file: string) => boolean) => {
    const patterns = stringsOf(value);
    const byGlob = compile(patterns.map((glob) => (glob.startsWith("**/") ? glob : `**/${glob}`)));
    return (file) => byGlob(path.relative(dir, file)) || patterns.some((pattern) => fits(pattern, file));
  };
  const patterns = listOr(testMatch, DEFAULT_MATCH);
  const [taken, ignored] = [matcher(patterns), matcher(testIgnore)];
  return {
    description: `testMatch (${patterns.join(" ")}) within ${base}`,
    matches: (file) => isWithin(file, base) && taken(file) && !ignored(file),
  };
}

function fits(pattern: string, file: string): boolean {
  try {
    return new RegExp(pattern, "i").test(file.replaceAll(path.sep, "/"));
  } catch {
    return false;
  }
}

export const playwright: FamilyMember = { runner, planner: planPlaywright };
