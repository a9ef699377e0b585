import { readFileSync } from "node:fs";
import path from "node:path";
import type { Worker } from "node:worker_threads";
import type { Source } from "../adapters/contract.ts";
import type { ParseRequest } from "../adapters/syntax.ts";
import { digest } from "../base/atomic-file.ts";
import type { Outline } from "../tree/types.ts";
import { OutlineCache } from "./cache.ts";
import { WorkerPool } from "./pool.ts";
import { stampOf, statOf } from "./stamp.ts";

/** What the plugin's entry knows of where it is installed. */
export interface Installation {
  root: string;
  newWorker(): Worker;
}

/** Gives the built-in adapters their outlines: from the cache, else from a worker. */
export class SourceParser {
  readonly pool: WorkerPool;
  cache?: OutlineCache;
  private readonly recipes = new Map<string, { query: string; version: string }>();

  private readonly pluginRoot: string;

  constructor({ root, newWorker }: Installation) {
    this.pluginRoot = root;
    this.pool = new WorkerPool(newWorker);
  }

  configure(cacheDir: string, workers: number): void {
    this.cache?.save();
    this.cache = new OutlineCache(cacheDir);
    this.pool.resize(workers);
    this.recipes.clear();
  }

  async parse(adapter: string, source: Source, request: ParseRequest): Promise<Outline> {
    const { query, version } = this.recipeFor(request);
    const settings = request.settings ?? {};
    const stamp = source.text === undefined ? stampOf(statOf(source.path)) : undefined;
    const key = stamp && digest(JSON.stringify([adapter, stamp, version, settings]));
    const slot = request.slot ?? "";
    const cached = key && this.cache?.get(source.path, slot, key);
    if (cached) return cached;
    const job = { adapter, path: source.path, text: source.text, grammar: request.grammar, query, settings };
    const answer = await this.pool.run(job, source.urgent ?? false);
    if ("error" in answer) throw new Error(answer.error);
    if (key) this.cache?.set(source.path, slot, key, answer.outline);
    return JSON.parse(answer.outline);
  }

  /** The query, and a version that changes with it, with the grammar and with the worker's code. */
  private recipeFor({ grammar, query: name }: ParseRequest): { query: string; version: string } {
    const key = `${grammar}\0${name}`;
    let recipe = this.recipes.get(key);
    if (!recipe) {
      const query = readFileSync(path.join(this.pluginRoot, "queries", `${name}.scm`), "utf8");
      const built = ["worker.js", `grammars/${grammar}.wasm`].map((file) => {
        const stats = statOf(path.join(this.pluginRoot, "dist", file));
        return [file, stats?.size, stats?.ctimeMs];
      });
      recipe = { query, version: digest(JSON.stringify([query, built])) };
      this.recipes.set(key, recipe);
    }
    return recipe;
  }
}
