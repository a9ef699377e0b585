import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { TOOLS_BIN } from "../project.mjs";

const RUNNERS = readdirSync(fileURLToPath(new URL("runners", import.meta.url))).map((name) =>
  path.basename(name, ".mjs"),
);

const USAGE = `Usage: npm run compare -- DIR [flags] [-- more arguments for the bare runner]
  --runner NAME    ${RUNNERS.join(", ")}
  --command TEXT   the bare command, for sh; the report's arguments are added to it
  --options LUA    the table for the plugin's setup()
  --seed N  --files N  --cursors N  --wait SECONDS  --timeout SECONDS  --verbose  --keep`;

const FLAGS = {
  runner: { type: "string" },
  command: { type: "string" },
  options: { type: "string", default: "{}" },
  seed: { type: "string", default: "1" },
  files: { type: "string", default: "3" },
  cursors: { type: "string", default: "8" },
  wait: { type: "string", default: "0" },
  timeout: { type: "string", default: "900" },
  verbose: { type: "boolean", default: false },
  keep: { type: "boolean", default: false },
};

export async function readOptions(argv) {
  const { values, positionals } = parseArgs({ args: argv, options: FLAGS, allowPositionals: true });
  const [given, ...args] = positionals;
  if (!given) throw new Error(USAGE);
  const folder = path.resolve(process.env.INIT_CWD ?? ".", given);
  if (!existsSync(folder)) throw new Error(`${folder} does not exist.\n${USAGE}`);
  for (const flag of ["seed", "files", "cursors", "wait", "timeout"]) {
    if (!/^\d+$/.test(values[flag]))
      throw new Error(`--${flag} takes a whole number, not "${values[flag]}".`);
    values[flag] = Number(values[flag]);
  }
  const project = projectAt(realpathSync(folder));
  const name = values.runner ?? (await onlyRunnerOf(project));
  if (!RUNNERS.includes(name)) throw new Error(`There is no runner "${name}".\n${USAGE}`);
  return { ...values, ...project, name, runner: await load(name), args, env: usersEnvironment() };
}

const load = (name) => import(`./runners/${name}.mjs`);

function projectAt(dir) {
  const has = (...names) => names.find((name) => existsSync(path.join(dir, name)));
  return { dir, has, text: (name) => (has(name) ? readFileSync(path.join(dir, name), "utf8") : "") };
}

async function onlyRunnerOf(project) {
  const found = [];
  for (const name of RUNNERS) if ((await load(name)).detect(project)) found.push(name);
  if (found.length === 1) return found[0];
  throw new Error(`${project.dir} looks like ${found.join(" and ") || "no known runner"}. Give --runner.`);
}

/** npm puts this checkout's own Vitest and Jest first on PATH, where they would stand in for the project's. */
function usersEnvironment() {
  const folders = process.env.PATH.split(path.delimiter).filter(
    (dir) => !/node_modules[\\/]\.bin$/.test(dir),
  );
  const kept = Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|INIT_CWD$)/.test(name));
  const env = { ...Object.fromEntries(kept), PATH: [...folders, TOOLS_BIN].join(path.delimiter) };
  return { ...env, npm_config_local_prefix: undefined };
}
