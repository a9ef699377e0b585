import path from "node:path";
import { messageOf } from "../../../base/text.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import type { AdapterContext } from "../../contract.ts";
import { objectOf, parseJson, stringsOf } from "./manifest.ts";
import { resolveFile } from "./resolve.ts";
import { parseRequest } from "./syntax.ts";

const MAX_IMPORT_DEPTH = 4;

/** Reads config files as data, with the project's files that they import. */
export class ConfigReader {
  /** Each file that could not be parsed, and why. What it would have said is left to the defaults. */
  readonly problems = new Set<string>();

  constructor(private readonly context: AdapterContext) {}

  read = async (file: string): Promise<Json> => (await this.exportsOf(file, [])).default ?? null;

  private async exportsOf(file: string, importers: string[]): Promise<JsonObject> {
    const { files } = this.context;
    if (/\.ya?ml$/.test(file)) return { default: await this.readYaml(file) };
    if (!/\.[cm]?[jt]s$/.test(file)) {
      const { value, problem } = parseJson(files, file);
      if (problem) this.problems.add(problem);
      return { default: value };
    }
    const alone = await this.parse(file, {});
    const imported: JsonObject = {};
    for (const name of importers.length < MAX_IMPORT_DEPTH ? stringsOf(alone.imports) : []) {
      const module = resolveFile(files, path.resolve(path.dirname(file), name));
      if (!module || importers.includes(module) || !/\.([cm]?[jt]s|json)$/.test(module)) continue;
      imported[name] = await this.exportsOf(module, [...importers, file]);
    }
    return objectOf((Object.keys(imported).length > 0 ? await this.parse(file, imported) : alone).exports);
  }

  private async readYaml(file: string): Promise<Json> {
    const { parse } = await import("yaml");
    try {
      return parse(this.context.files.text(file) ?? "", { logLevel: "error" }) ?? {};
    } catch (error) {
      this.problems.add(`${file} cannot be parsed (${messageOf(error).split(/:?\n/)[0]})`);
      return null;
    }
  }

  private async parse(file: string, imported: JsonObject): Promise<JsonObject> {
    const request = parseRequest(file, { config: true, imported });
    const { data, problem } = await this.context
      .parse({ path: file, urgent: true }, request)
      .catch((error) => ({ data: undefined, problem: messageOf(error) }));
    if (problem) this.problems.add(`${file} cannot be parsed (${problem.replace(/: tests may.*/, "")})`);
    return data ?? {};
  }
}
