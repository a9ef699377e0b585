import path from "node:path";
import { parse as parseToml } from "smol-toml";
import { foldersUpFrom } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Json } from "../../../tree/types.ts";
import { wordsOf } from "../../shared/options.ts";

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
  files: string[];
  classes: string[];
  functions: string[];
  /** Absolute; they may hold globs. */
  testPaths: string[];
  skippedFolders: string[];
  addopts: string[];
}

type Table = Record<string, Json | undefined>;

/** The config that pytest finds for a folder. A file that does not parse is left for pytest to complain of. */
export function pytestConfig(files: ProjectFiles, dir: string): PytestConfig {
  for (const folder of foldersUpFrom(dir)) {
    for (const name of PYTEST_CONFIGS.filter((candidate) => files.list(folder).has(candidate))) {
      const file = path.join(folder, name);
      const table = pytestTable(name, files.text(file) ?? "");
      if (table) return { ...withDefaults(table, folder), file };
    }
  }
  return withDefaults({}, dir);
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

function pytestTable(name: string, text: string): Table | undefined {
  const dedicated = name.includes("pytest");
  if (!name.endsWith(".toml")) {
    return iniSection(text, name === "setup.cfg" ? "tool:pytest" : "pytest") ?? (dedicated ? {} : undefined);
  }
  try {
    const toml = parseToml(text) as { pytest?: Table; tool?: { pytest?: Table & { ini_options?: Table } } };
    return dedicated ? (toml.pytest ?? {}) : (toml.tool?.pytest?.ini_options ?? toml.tool?.pytest);
  } catch {
    return dedicated || text.includes("[tool.pytest") ? {} : undefined;
  }
}

/** The dialect of pytest's iniconfig: `=` or `:`, and values that continue on indented lines. */
function iniSection(text: string, wanted: string): Table | undefined {
  let table: Record<string, string> | undefined;
  let inside = false;
  let key: string | undefined;
  for (const line of text.split(/\r\n?|\n/)) {
    if (/^\s*([#;]|$)/.test(line)) continue;
    const section = /^\[([^\]]*)\]/.exec(line)?.[1];
    if (section !== undefined) {
      inside = section.trim() === wanted;
      if (inside) table ??= {};
    } else if (inside && table) {
      const [, name, value = ""] = /^([^\s=:]+)\s*[=:](.*)$/.exec(line) ?? [];
      key = name ?? key;
      if (key) table[key] = name ? value : `${table[key]} ${line}`;
    }
  }
  return table;
}
