import type { RelatedFile } from "../adapters/contract.ts";
import { realPath } from "../base/paths.ts";
import { readText } from "../base/project-files.ts";
import type { WorkerPool } from "../discovery/pool.ts";
import { grammarOf, runQuery } from "../discovery/run-query.ts";
import { SYMBOLS } from "../discovery/symbols.ts";
import type { Range } from "../tree/types.ts";
import type { AskEditor } from "./editor.ts";
import { filesIn, positionsOf } from "./lsp.ts";

/** Larger files are generated, and would hold up the editor on their way to the server. */
const MAX_CHARACTERS = 500_000;

/** Asks the editor's language servers where the symbols of a file are defined. */
export class SymbolResolver {
  constructor(
    readonly pluginRoot: string,
    readonly pool: WorkerPool,
    private readonly ask: AskEditor,
  ) {}

  async definitions(watch: number, file: string): Promise<RelatedFile[]> {
    const source = await this.ask("symbols.servers", { path: file });
    const servers = Object.values(source.servers);
    const text = servers.length > 0 ? (source.text ?? readText(file)) : undefined;
    if (!text || text.length > MAX_CHARACTERS) return [];
    const grammar = grammarOf(file);
    const captured = await this.ask("symbols.capture", { watch, path: file, text, grammar });
    const ranges = captured ? Object.values(captured) : await this.capture(file, text);
    const found = servers.map(async ({ id: server, name, encoding }) => {
      const positions = positionsOf(text, ranges, encoding);
      if (positions.length === 0) return [];
      const answers = await this.ask("symbols.definitions", { server, path: file, text, positions });
      return filesIn(Object.values(answers)).map((defining) => ({ path: realPath(defining), how: name }));
    });
    return (await Promise.all(found)).flat();
  }

  /** The symbols that the shipped query finds, on a worker. */
  async capture(file: string, text: string): Promise<Range[]> {
    const data = await runQuery(this, SYMBOLS, "neotest-symbols", file, text);
    return (data?.ranges as Range[] | undefined) ?? [];
  }
}
