import path from "node:path";
import { parse as parseToml, TomlError } from "smol-toml";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { messageOf } from "../../../base/text.ts";
import type { Json } from "../../../tree/types.ts";
import { wordsOf } from "../../shared/options.ts";
import { readIni } from "./ini.ts";

/** In the order in which pytest tries them in each folder. */
export const PYTEST_CONFIGS = [
  "pytest.toml",
  ".pytest.toml",
  "pytest.ini",
  ".pytest.ini",
  "pyproject.toml",
  "tox.ini",
  "setup.cfg",
];

export interface PytestConfig {
  /** Absent where the defaults apply. */
  file?: string;
  /** A file on the way that cannot be parsed. */
  problem?: string;
  files: string[];
  classes: string[];
  functions: string[];
  /** Absolute; they may hold globs. */
  testPaths: string[];
  skippedFolders: string[];
  addopts: string[];
}

type Table = Record<string, Json | undefined>;

/** The config that pytest finds for a folder. */
export function pytestConfig(files: ProjectFiles, dir: string): PytestConfig {
  let problem: string | undefined;
  for (const folder of foldersUpFrom(dir)) {
    for (const name of PYTEST_CONFIGS.filter((candidate) => files.list(folder).has(candidate))) {
      const file = path.join(folder, name);
      const { table, problem: cause } = pytestTable(name, files.text(file) ?? "");
      if (cause)
        problem ??= `${file} cannot be parsed (${cause}), so its test settings may be missed. Fix it.`;
      if (table) return { ...withDefaults(table, folder), file, problem };
    }
  }
  return { ...withDefaults({}, dir), problem };
}

/** The config that `-c` names. */
export function namedConfig(files: ProjectFiles, file: string): PytestConfig {
  const { table = {} } = pytestTable(path.basename(file), files.text(file) ?? "");
  return { ...withDefaults(table, path.dirname(file)), file };
}

function withDefaults(table: Table, folder: string): PytestConfig {
  const words = (key: string, fallback: string[]): string[] => {
    const value = table[key];
    if (value === undefined) return fallback;
    try {
      return wordsOf(value);
    } catch {
      return String(value).split(/\s+/).filter(Boolean);
    }
  };
  return {
    files: words("python_files", ["test_*.py", "*_test.py"]),
    classes: words("python_classes", ["Test"]),
    functions: words("python_functions", ["test"]),
    testPaths: words("testpaths", []).map((entry) => path.resolve(folder, entry)),
    skippedFolders: words("norecursedirs", ["*.egg", "_darcs", "build", "CVS", "dist", "venv", "{arch}"]),
    addopts: words("addopts", []),
  };
}

function pytestTable(name: string, text: string): { table?: Table; problem?: string } {
  const dedicated = name.includes("pytest");
  if (!name.endsWith(".toml")) {
    const { sections, problem } = readIni(text);
    return {
      table: sections.get(name === "setup.cfg" ? "tool:pytest" : "pytest") ?? (dedicated ? {} : undefined),
      problem,
    };
  }
  try {
    const toml = parseToml(text) as { pytest?: Table; tool?: { pytest?: Table & { ini_options?: Table } } };
    return { table: dedicated ? (toml.pytest ?? {}) : (toml.tool?.pytest?.ini_options ?? toml.tool?.pytest) };
  } catch (error) {
    const [cause] = messageOf(error).split("\n");
    return {
      table: dedicated || text.includes("[tool.pytest") ? {} : undefined,
      problem: error instanceof TomlError ? `${cause}, on line ${error.line}` : cause,
    };
  }
}
