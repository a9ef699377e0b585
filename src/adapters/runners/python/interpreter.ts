import path from "node:path";
import { foldersUpFrom, isWithin } from "../../../base/paths.ts";
import { type AdapterContext, type Machine, UserError } from "../../contract.ts";
import { wordsOf } from "../../shared/options.ts";

export interface Interpreter {
  command: string[];
  /** The rule that chose it. */
  rule: string;
}

interface Search {
  context: AdapterContext;
  machine: Machine;
  root: string;
  /** The root and the folders above it in the repository, where a workspace may keep the environment. */
  folders: string[];
  env: Readonly<Record<string, string | undefined>>;
  /** Cached answers of slow tools, which are checked again at each use. */
  remembered: Map<string, string>;
}

const VENV_NAMES = [".venv", "venv", "env", ".env"];
const ADVICE = "set builtin.python.python";

const pythonsIn = (environment: string): string[] =>
  ["bin/python", "Scripts/python.exe", "python.exe"].map((program) => path.join(environment, program));

async function inEnvironments(
  search: Search,
  environments: (string | undefined)[],
): Promise<string[] | undefined> {
  const candidates = environments.flatMap((environment) => (environment ? pythonsIn(environment) : []));
  const found = candidates.length > 0 ? await search.machine.which(candidates) : undefined;
  return found ? [found] : undefined;
}

function folderWith({ context, folders }: Search, ...names: string[]): string | undefined {
  return folders.find((folder) => names.some((name) => context.files.list(folder).has(name)));
}

/** Asks a tool where a project's environment is. */
async function askTool(
  search: Search,
  command: [string, ...string[]],
  cwd: string | undefined,
  read: (stdout: string) => string | undefined = (stdout) => stdout.trim().split("\n").at(-1),
): Promise<string[] | undefined> {
  if (!cwd) return undefined;
  const key = `${command[0]}\0${cwd}`;
  const known = await inEnvironments(search, [search.remembered.get(key)]);
  if (known || !(await search.machine.which([command[0]]))) return known;
  const { code, stdout } = await search.machine.exec({ command, cwd });
  const environment = code === 0 ? read(stdout) : undefined;
  if (environment) search.remembered.set(key, environment);
  return inEnvironments(search, [environment]);
}

const RULES: Record<string, (search: Search) => Promise<string[] | undefined>> = {
  "the active virtual environment": (search) => inEnvironments(search, [search.env.VIRTUAL_ENV]),

  // Conda's base environment is often active without anyone having chosen it.
  "the active conda environment": (search) =>
    inEnvironments(search, search.env.CONDA_DEFAULT_ENV === "base" ? [] : [search.env.CONDA_PREFIX]),

  "a virtual environment in the project": (search) => {
    const { files } = search.context;
    const named = search.folders.flatMap((folder) => VENV_NAMES.map((name) => path.join(folder, name)));
    const others = [...files.list(search.root)]
      .map((name) => path.join(search.root, name))
      .filter((dir) => files.list(dir).has("pyvenv.cfg") || files.list(dir).has("conda-meta"));
    return inEnvironments(search, [...named, ...others]);
  },

  "uv, for the project's uv.lock": async (search) =>
    folderWith(search, "uv.lock") && (await search.machine.which(["uv"]))
      ? ["uv", "run", "python"]
      : undefined,

  "Poetry's environment": (search) => {
    const declared = search.context.files
      .text(path.join(search.root, "pyproject.toml"))
      ?.includes("[tool.poetry");
    return askTool(
      search,
      ["poetry", "env", "info", "--path"],
      declared ? search.root : folderWith(search, "poetry.lock"),
    );
  },

  "Pipenv's environment": (search) => askTool(search, ["pipenv", "--venv"], folderWith(search, "Pipfile")),

  "the conda environment that environment.yml names": async (search) => {
    const folder = folderWith(search, "environment.yml", "environment.yaml");
    const texts = ["yml", "yaml"].map(
      (ending) => folder && search.context.files.text(path.join(folder, `environment.${ending}`)),
    );
    const name = /^name:\s*["']?([^\s"'#]+)/m.exec(texts.join("\n"))?.[1];
    const tool =
      name && (await search.machine.which([search.env.CONDA_EXE ?? "conda", "mamba", "micromamba"]));
    if (!tool) return undefined;
    return askTool(search, [tool, "env", "list", "--json"], folder, (stdout) =>
      (JSON.parse(stdout).envs as string[]).find((environment) => path.basename(environment) === name),
    );
  },

  "the first Python on PATH": async ({ machine }) => {
    const found = await machine.which(["python3", "python"]);
    return found ? [found] : undefined;
  },
};

export async function findInterpreter(
  context: AdapterContext,
  machine: Machine,
  root: string,
  remembered: Map<string, string>,
): Promise<Interpreter> {
  const option = await context.option(root, "python", root);
  // A string is one path, spaces and all.
  const [given, ...args] = typeof option === "string" ? [option] : wordsOf(option);
  if (given) {
    const program = await machine.which([/[\\/]/.test(given) ? path.resolve(root, given) : given]);
    if (!program) throw new UserError(`The interpreter ${given} was not found. Install it, or ${ADVICE}.`);
    return { command: [program, ...args], rule: "the python option" };
  }
  const repository = path.dirname(context.files.findUp(root, [".git"]) ?? path.join(root, ".git"));
  const folders = foldersUpFrom(root).filter((folder) => isWithin(folder, repository));
  const search = { context, machine, root, folders, env: await machine.environment(), remembered };
  for (const [rule, attempt] of Object.entries(RULES)) {
    const command = await attempt(search);
    if (command) return { command, rule };
  }
  throw new UserError(`No Python interpreter was found for ${root}. Put python3 on PATH, or ${ADVICE}.`);
}
