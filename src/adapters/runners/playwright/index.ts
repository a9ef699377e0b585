import path from "node:path";
import type { JsonObject } from "../../../tree/types.ts";
import type { FamilyMember } from "../../families/javascript/adapter.ts";
import { valuesOf } from "../../families/javascript/command-line.ts";
import { programName } from "../../families/javascript/invocations.ts";
import { isComputed, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import { isChosen } from "../../families/javascript/members.ts";
import { type Patterns, scopeOf } from "../../families/javascript/patterns.ts";
import type { Runner } from "../../families/javascript/runner.ts";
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
  listing: {
    args: (words, { program }) => [
      ...(programName(program.at(-1) ?? "") === "playwright" ? ["test"] : []),
      ...words,
      "--list",
      "--reporter=json",
    ],
    env: { PLAYWRIGHT_JSON_OUTPUT_NAME: "", PLAYWRIGHT_JSON_OUTPUT_FILE: "" },
    read(stdout) {
      const { config, suites } = JSON.parse(/^\{$.*^\}/ms.exec(stdout)?.[0] ?? "");
      return suites.map(({ file }: { file: string }) => path.resolve(config.rootDir, file));
    },
  },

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
    const projects = [values.projects ?? {}]
      .flat()
      .map((project): JsonObject => ({ ...values, ...objectOf(project) }))
      .filter(({ name }) => isChosen(name, valuesOf(flags, "project"), compile));
    return {
      scopes: projects.map((project) => scopeOf(patternsOf(dir, project), compile)),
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

/** When the config is read as data, a regular expression and a glob both arrive as text. */
function patternsOf(dir: string, { testDir, testMatch, testIgnore }: JsonObject): Patterns {
  return {
    key: "testMatch",
    dir,
    anywhere: true,
    globs: testMatch,
    defaults: DEFAULT_MATCH,
    regexes: testMatch,
    within: [path.resolve(dir, ...stringsOf(testDir))],
    ignoredGlobs: testIgnore,
    ignoredRegexes: testIgnore,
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
