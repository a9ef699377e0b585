import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { readText } from "../base/project-files.ts";
import { escapeRegExp } from "../base/text.ts";
import type { Suite } from "../discovery/suites.ts";
import type { Workspace } from "../discovery/workspace.ts";
import { filesOf } from "../tree/navigate.ts";
import { DependencyGraph } from "./graph.ts";
import { relatedTo } from "./related.ts";

const FILES_AT_ONCE = 100;
/** Code that a test runs in another process is neither imported nor, as a rule, measured. */
const STARTS_PROCESSES =
  /\b(subprocess|multiprocessing|child_process|worker_threads|execa|tinyexec|Open3|ProcessBuilder|proc_open|shell_exec|exec\.Command|process::Command|assert_cmd|os\.system)\b/;

/** What a suite's tests and measured files import, as the disk is now. */
export class Imports {
  private spawners?: readonly string[];

  private constructor(
    private readonly graph: DependencyGraph,
    readonly testFiles: ReadonlySet<string>,
    private readonly measured: ReadonlySet<string>,
    /** Every file that they lead to. */
    readonly files: ReadonlySet<string>,
    /** Those that a test file leads to. */
    private readonly imported: ReadonlySet<string>,
  ) {}

  static async of(workspace: Workspace, suite: Suite, measured: ReadonlySet<string>): Promise<Imports> {
    const testFiles = new Set(filesOf(suite.tree.root).map((file) => file.path));
    const graph = new DependencyGraph();
    graph.tests = new Set([...testFiles, ...measured]);
    const services = { workspace, adapter: suite.id, root: suite.root, definitions: async () => [] };
    const files = new Set<string>();
    const follow = async (starts: Iterable<string>): Promise<Set<string>> => {
      const found = new Set(starts);
      for (const file of found) {
        if (files.size === files.add(file).size) continue;
        if (files.size % FILES_AT_ONCE === 0) await nextTurn();
        const related = await relatedTo(file, "static", services);
        graph.link(file, "static", related);
        for (const other of related) found.add(other.path);
      }
      return found;
    };
    const imported = await follow(testFiles);
    await follow(measured);
    return new Imports(graph, testFiles, measured, files, imported);
  }

  /** The test files and the measured files that are this one or lead to it. */
  dependants(file: string): { tests: string[]; measured: string[] } {
    const all = this.graph.affectedBy([file]);
    return {
      tests: all.filter((one) => this.testFiles.has(one)),
      measured: all.filter((one) => this.measured.has(one)),
    };
  }

  /** The test files that start other processes, themselves or through a helper beside them. */
  spawning(): readonly string[] {
    this.spawners ??= this.findSpawners();
    return this.spawners;
  }

  private findSpawners(): string[] {
    const folders = new Set([...this.testFiles].map((file) => path.dirname(file)));
    const isTestCode = (file: string): boolean =>
      this.testFiles.has(file) || (folders.has(path.dirname(file)) && !this.measured.has(file));
    const starters = [...this.files].filter(
      (file) => isTestCode(file) && STARTS_PROCESSES.test(readText(file) ?? ""),
    );
    return this.graph.affectedBy(starters).filter((file) => this.testFiles.has(file));
  }

  /** The test files that may load one of these modules by its name, where none imports it. */
  naming(loaded: string[]): string[] {
    const modules = loaded.filter((file) => !this.imported.has(file));
    if (modules.length === 0) return [];
    const names = modules
      .map((file) => path.parse(file))
      .map(({ dir, name }) => (/^(__init__|index|mod)$/.test(name) ? path.basename(dir) : name));
    const namers = this.having(names, "anywhere").filter((file) => !modules.includes(file));
    return this.graph.affectedBy(namers).filter((file) => this.testFiles.has(file));
  }

  /** Whether any of the files has one of these words, as code does that reads a file or uses a package. */
  mention(words: string[], where: "code" | "anywhere"): boolean {
    return this.having(words, where).length > 0;
  }

  private having(words: string[], where: "code" | "anywhere"): string[] {
    const pattern = new RegExp(`(?<!\\w)(${words.map(escapeRegExp).join("|")})(?!\\w)`);
    const counts = (file: string): boolean =>
      where === "anywhere" || !/\.(toml|json|cfg|ini|xml)$/.test(file);
    return [...this.files].filter((file) => counts(file) && pattern.test(readText(file) ?? ""));
  }
}
