import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { RelatedFile } from "../adapters/contract.ts";
import { addTo } from "../base/groups.ts";
import { relativePosix } from "../base/paths.ts";
import { readText } from "../base/project-files.ts";
import type { Suite } from "../discovery/suites.ts";
import { walk } from "../discovery/walk.ts";
import type { Workspace } from "../discovery/workspace.ts";
import { filesOf } from "../tree/navigate.ts";
import { DependencyGraph } from "./graph.ts";
import { languageOf, moduleName, referencesIn } from "./references.ts";
import { relatedTo } from "./related.ts";
import { type Text, wordPattern } from "./source.ts";

const FILES_AT_ONCE = 100;
const TEST_CODE = /(^|\/)_*(tests?|specs?|e2e|testing)_*\/|(^|\/)conftest\.py$/;
const SETTINGS = /\.(toml|json|cfg|ini|xml)$/;

/** What a suite's tests and measured files import or name, as the disk is now. */
export class Imports {
  readonly testFiles: ReadonlySet<string>;
  /** Every file that they lead to, with its own links. */
  readonly files = new Map<string, RelatedFile[]>();
  /** Those that a test file leads to by imports alone. */
  readonly imported = new Set<string>();
  /** Those that the runner loads for itself, before anything is measured. */
  readonly preloaded = new Set<string>();
  private readonly contents = new Map<string, Text>();
  private readonly graph = new DependencyGraph();
  private readonly languages: ReadonlySet<string>;

  private constructor(
    private readonly workspace: Workspace,
    private readonly suite: Suite,
    private readonly measured: ReadonlySet<string>,
  ) {
    this.testFiles = new Set(filesOf(suite.tree.root).map((file) => file.path));
    this.languages = new Set([...this.testFiles].map(languageOf));
    this.graph.tests = new Set([...this.testFiles, ...measured]);
  }

  static async of(workspace: Workspace, suite: Suite, measured: ReadonlySet<string>): Promise<Imports> {
    const imports = new Imports(workspace, suite, measured);
    await imports.follow(imports.testFiles);
    for (const file of imports.files.keys()) imports.imported.add(file);
    imports.findPreloaded();
    await imports.follow(measured);
    await imports.followNames();
    for (const [file, related] of imports.files) imports.graph.link(file, "static", related);
    return imports;
  }

  /** Whether the suite's tests are in the file's language. */
  speaks(file: string): boolean {
    return this.languages.has(languageOf(file));
  }

  isAmongTests(file: string): boolean {
    return this.testFiles.has(file) || TEST_CODE.test(relativePosix(this.suite.root, file));
  }

  /** One object for each file, read once. */
  contentOf(file: string): Text {
    if (!this.contents.has(file)) this.contents.set(file, { text: readText(file) ?? "" });
    return this.contents.get(file) as Text;
  }

  /** Of these test files and the helpers that they lead to, those that are not measured. */
  unmeasuredFrom(testFiles: string[]): Map<string, Text> {
    const found = new Set(testFiles);
    for (const file of found) {
      for (const other of this.files.get(file) ?? [])
        if (!this.measured.has(other.path)) found.add(other.path);
    }
    const code = [...found].filter((file) => this.speaks(file) && !this.measured.has(file));
    return new Map(code.map((file) => [file, this.contentOf(file)]));
  }

  /** The test files and the measured files that are among these or lead to one. */
  dependants(...files: string[]): { tests: string[]; measured: string[] } {
    const all = this.graph.affectedBy(files);
    return {
      tests: all.filter((one) => this.testFiles.has(one)),
      measured: all.filter((one) => this.measured.has(one)),
    };
  }

  /** The files that have one of these words, as code does that reads a file or uses a package. */
  naming(words: string[], where: "code" | "anywhere"): string[] {
    return this.matching(new RegExp(words.map(wordPattern).join("|")), where);
  }

  matching(pattern: RegExp, where: "code" | "anywhere"): string[] {
    const counts = (file: string): boolean =>
      this.speaks(file) || (this.imported.has(file) && (where === "anywhere" || !SETTINGS.test(file)));
    return [...this.files.keys()].filter((file) => counts(file) && pattern.test(this.contentOf(file).text));
  }

  private async follow(starts: Iterable<string>): Promise<void> {
    const { workspace, suite, files } = this;
    const services = { workspace, adapter: suite.id, root: suite.root, definitions: async () => [] };
    const found = new Set(starts);
    for (const file of found) {
      if (files.has(file)) continue;
      if (files.size % FILES_AT_ONCE === 0) await nextTurn();
      const related = await relatedTo(file, "static", services);
      files.set(file, related);
      for (const other of related) found.add(other.path);
    }
  }

  private findPreloaded(): void {
    for (const { path: file, how } of [...this.files.values()].flat()) {
      const isScript = how === "runner config" && languageOf(file) === ".js";
      if (isScript || how === "global set-up") this.preloaded.add(file);
    }
    for (const file of this.preloaded) {
      for (const { path: other, how } of this.files.get(file) ?? [])
        if (how === "import") this.preloaded.add(other);
    }
  }

  /** Links each file to those that it may mean by a name which none of its imports explains. */
  private async followNames(): Promise<void> {
    const byName = new Map<string, string[]>();
    for (const file of (await walk(this.suite.root)).files) {
      const names = [path.basename(file), ...(this.speaks(file) ? [moduleName(file)] : [])];
      if (this.testFiles.has(file)) continue;
      for (const name of names) addTo(byName, name, file);
    }
    let count = 0;
    for (const [file, related] of this.files) {
      // A runner's config names much that it does not load, and every file leads to it.
      if (!this.speaks(file) || this.preloaded.has(file)) continue;
      if (++count % FILES_AT_ONCE === 0) await nextTurn();
      const explained = new Set(
        [file, ...related.map((one) => one.path)].flatMap((one) => [path.basename(one), moduleName(one)]),
      );
      const meant = (names: Set<string>): string[] =>
        [...names].flatMap((name) => (explained.has(name) ? [] : (byName.get(name) ?? [])));
      const { paths, words } = referencesIn(this.contentOf(file).text);
      const named = new Set([...meant(paths), ...meant(words).filter((one) => !this.imported.has(one))]);
      // The product does not mean what only its tests have.
      if (!this.isAmongTests(file)) for (const one of named) if (this.isAmongTests(one)) named.delete(one);
      related.push(...[...named].map((one) => ({ path: one, how: "name" })));
      await this.follow([...named].filter((one) => this.speaks(one)));
    }
  }
}
