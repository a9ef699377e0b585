import path from "node:path";
import { messageOf } from "../../../base/text.ts";
import type { Json } from "../../../tree/types.ts";
import type { AdapterContext } from "../../contract.ts";
import { importsIn } from "./imports.ts";
import { merge, parseJson, UNKNOWN_KEYS } from "./manifest.ts";
import { resolveFile } from "./resolve.ts";
import { parseRequest } from "./syntax.ts";

const MAX_IMPORT_DEPTH = 2;
const MODULE = /\.[cm]?[jt]s$/;

/** Reads what config files write out, without running them. */
export class ConfigReader {
  /** Each file that could not be parsed, and why. The defaults apply in place of its settings. */
  readonly problems = new Set<string>();
  /** The files that were read, and those that they import. */
  readonly sources = new Set<string>();

  constructor(private readonly context: AdapterContext) {}

  /** A config often builds on a shared one, so the literals of the modules that it imports count too. */
  read = async (file: string, depth = 0): Promise<Json> => {
    const { files } = this.context;
    this.sources.add(file);
    if (/\.ya?ml$/.test(file)) return this.readYaml(file);
    if (!MODULE.test(file)) {
      const { value, problem } = parseJson(files, file);
      if (problem) this.problems.add(problem);
      return value;
    }
    const imported = importsIn(depth < MAX_IMPORT_DEPTH ? (files.text(file) ?? "") : "")
      .filter((name) => name.startsWith(".") && !/(package|tsconfig.*)\.json$/.test(name))
      .flatMap((name) => resolveFile(files, path.resolve(path.dirname(file), name)) ?? [])
      .filter((module) => MODULE.test(module) || module.endsWith(".json"));
    const bases = await Promise.all(imported.map((module) => this.read(module, depth + 1)));
    const own = await this.parse(file);
    return bases.length > 0 ? [...bases, { [UNKNOWN_KEYS]: null }, own ?? {}].reduce(merge) : own;
  };

  private async readYaml(file: string): Promise<Json> {
    const { parse } = await import("yaml");
    try {
      return parse(this.context.files.text(file) ?? "", { logLevel: "error" }) ?? {};
    } catch (error) {
      this.problems.add(`${file} cannot be parsed (${messageOf(error).split(/:?\n/)[0]})`);
      return null;
    }
  }

  private async parse(file: string): Promise<Json> {
    const request = parseRequest(file, { config: true });
    const { data, problem } = await this.context
      .parse({ path: file, urgent: true }, request)
      .catch((error) => ({ data: undefined, problem: messageOf(error) }));
    if (problem) this.problems.add(`${file} cannot be parsed (${problem.replace(/: tests may.*/, "")})`);
    return data?.config ?? null;
  }
}
