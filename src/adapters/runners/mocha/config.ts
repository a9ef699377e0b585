import path from "node:path";
import {
  type Arguments,
  type CommandLine,
  isOn,
  parseArguments,
  valuesOf,
} from "../../families/javascript/command-line.ts";
import { isComputed, manifestAt, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import { pathMatcher } from "../../families/javascript/path-patterns.ts";
import type { ConfigSource, Runner } from "../../families/javascript/runner.ts";

const CONFIG_NAMES = ["cjs", "js", "mjs", "yaml", "yml", "jsonc", "json"].map(
  (ending) => `.mocharc.${ending}`,
);
const TAKES_A_VALUE =
  "config|package|opts|compilers|extension|file|f?grep|global|ignore|jobs|nodeOption|reporter|reporterOptions?|require|retries|" +
  "slow|spec|timeout|interface|watch(Files|Ignore)|import|(experimentalL|l)oader|conditions|envFile|project";

const commandLine: CommandLine = {
  starters: [["mocha"], ["_mocha"], ["ts-mocha"]],
  aliases: {
    ...{
      f: "fgrep",
      g: "grep",
      j: "jobs",
      n: "nodeOption",
      O: "reporterOption",
      R: "reporter",
      r: "require",
    },
    ...{ s: "slow", t: "timeout", timeouts: "timeout", w: "watch", exclude: "ignore", globals: "global" },
    // `ui` is renamed, because for the other runners it names an interactive mode, which a run leaves out.
    ...{ u: "interface", ui: "interface" },
  },
  // `-p` is ts-mocha's project, and Mocha's `--parallel`. Its value is kept as a path either way.
  switches: new RegExp(`^(?!(${TAKES_A_VALUE}|p)$)`),
  adding: /^(require|import|file|nodeOption|global|ignore|extension)$/,
  otherModes: /^(init|version|help|list(Interfaces|Reporters))$/,
  unwanted: /^(watch\w*|inspect\w*)$/,
  choosing: /^(spec|ignore|extension|recursive)$/,
};

export const mochaRunner: Runner = {
  name: "mocha",
  title: "Mocha",
  majors: [3, 12],
  recordsInputs: true,
  traces: true,
  standsBy: true,
  commandLine,
  modules: /^mocha$/,
  mocking: /\bthis\.(timeout|slow|retries|skip)\(|^\s*(before|after|context|suite)\(|["']chai["']/m,
  definers: { context: "namespace", xcontext: "namespace", specify: "test", xspecify: "test" },
  inheritsConfig: () => true,
  listing: { args: (words, { hooks }) => [...words, `--require=${path.join(hooks, "mocha-list.cjs")}`] },

  configIn({ files }, dir) {
    const name = CONFIG_NAMES.find((candidate) => files.list(dir).has(candidate));
    if (name) return path.join(dir, name);
    return manifestAt(files, dir).mocha ? path.join(dir, "package.json") : undefined;
  },

  async readConfig(source) {
    const { context, cwd, file, read } = source;
    const options = optionsFileOf(source);
    const [flags, filters] = [
      [...source.flags, ...options.flags],
      [...source.filters, ...options.filters],
    ];
    const own = file && path.basename(file) !== "package.json" ? await read(file) : {};
    const layers = [objectOf(own), objectOf(manifestAt(context.files, cwd).mocha)];
    // Mocha concatenates the lists of the command line, the config and the package.
    const list = (...keys: string[]): string[] =>
      keys.flatMap((key) => [...valuesOf(flags, key), ...layers.flatMap((layer) => stringsOf(layer[key]))]);
    const paths = (key: string): string[] => list(key).map((entry) => path.resolve(cwd, entry));

    const given = [...filters, ...list("spec", "_")];
    const computed = isComputed(own, ["spec", "extension", "ignore"]);
    const spec = given.length > 0 && !isComputed(own, ["spec"]) ? given : [...given, "test"];
    const compiled = list("compilers").map((entry) => `js,${entry.replace(/:[^,]*/g, "")}`);
    const endings = [...list("extension"), ...compiled].flatMap((entry) => entry.split(/ *, */));
    const deep = isOn(flags, /^recursive$/) || layers.some(({ recursive }) => recursive);
    const names = (endings.length > 0 ? endings : ["js", "cjs", "mjs"]).map(
      (ending) => `${deep ? "**/" : ""}*.${ending.replace(/^\./, "")}`,
    );
    const [included, ignored] = [
      pathMatcher(source, spec, names),
      pathMatcher(source, list("ignore", "exclude"), []),
    ];
    return {
      scopes: [{ description: `spec (${spec.join(" ")})`, matches: (one) => included(one) && !ignored(one) }],
      explicit: given.length > 0,
      computed,
      globals: true,
      setupFiles: [...paths("require"), ...paths("file")],
      values: { file: paths("file") },
    };
  },
};

/** Up to version 7, Mocha reads more arguments from a file. */
function optionsFileOf({ context: { files }, cwd, flags, major }: ConfigSource): Arguments {
  const file = path.resolve(cwd, valuesOf(flags, "opts").at(-1) ?? "test/mocha.opts");
  const text = major <= 7 && files.exists(file) ? files.text(file) : undefined;
  return parseArguments(text?.replace(/^#.*/gm, "").match(/\S+/g) ?? [], commandLine);
}
