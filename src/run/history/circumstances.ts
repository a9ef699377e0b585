import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { digest } from "../../base/atomic-file.ts";
import { addTo } from "../../base/groups.ts";
import { readText } from "../../base/project-files.ts";
import { Inventory, isByProduct } from "../../coverage/inventory.ts";
import { statOf } from "../../discovery/stamp.ts";
import type { Suite } from "../../discovery/suites.ts";
import { walk } from "../../discovery/walk.ts";
import type { Workspace } from "../../discovery/workspace.ts";
import { relatedTo } from "../../impact/related.ts";

/** What any test may use without naming it: data in its usual folders, and the versions of dependencies. */
const SHARED =
  /(^|[\\/])(testdata|fixtures|__fixtures__|snapshots|__snapshots__|resources)[\\/]|(\.lock|-lock\.\w+|\.snap|go\.sum|requirements[\w-]*\.txt)$/;
const QUOTED_FILE_NAME = /["'`/\\]([\w.@+-]{0,100}\.\w{1,10})(?=["'`])/g;
const SLICE_MS = 4;

/** A request that has ended. */
export interface Occasion {
  suite: Suite;
  /** In Unix milliseconds. */
  began: number;
  ended: number;
  /** Stands for its arguments and options. */
  setting: string;
}

interface Source {
  /** Absent if it changed after the run began, so that nobody knows which text ran. */
  hash?: string;
  imports: string[];
  /** The other files whose names it quotes. */
  data: string[];
}

/** Sums up all that a test file's outcomes are known to depend on, so that two runs can be compared. */
export class Circumstances {
  /** The files that the user has written in the editor. */
  readonly saved = new Set<string>();
  private readonly inventory = new Inventory();
  private readonly sourceHashes = new Map<string, string | undefined>();
  /** Data as a run left it. What tests write themselves is no change to the project. */
  private readonly written = new Map<string, string | undefined>();
  private sliceEnd = 0;

  constructor(private readonly workspace: Workspace) {}

  /** A digest for each of the test files that has one. Gives way to other work as it goes. */
  async of(occasion: Occasion, testFiles: Iterable<string>): Promise<Map<string, string>> {
    const { suite, setting } = occasion;
    const files = (await walk(suite.root)).files.filter((file) => !isByProduct(file));
    const byName = new Map<string, string[]>();
    for (const file of files) {
      addTo(byName, path.basename(file), file);
    }
    const shared = files.filter((file) => SHARED.test(file.slice(suite.root.length)));
    const common = digest([setting, ...(await this.dataLines(shared, occasion))].join("\n"));
    const sources = new Map<string, Source>();
    const digests = new Map<string, string>();
    for (const testFile of testFiles) {
      const reached = new Set([testFile]);
      const lines: (string | undefined)[] = [];
      for (const file of reached) {
        const source = sources.get(file) ?? (await this.read(file, occasion, byName));
        sources.set(file, source);
        for (const other of source.imports) reached.add(other);
        lines.push(source.hash, ...source.data);
      }
      if (!lines.includes(undefined)) digests.set(testFile, digest(common + lines.join()).slice(0, 8));
      await this.breathe();
    }
    return digests;
  }

  private async read(file: string, occasion: Occasion, byName: Map<string, string[]>): Promise<Source> {
    const { workspace } = this;
    const { suite, began } = occasion;
    await this.breathe();
    const hash = this.inventory.hashOf(file);
    // The adapter may remember the imports of its old text.
    if (this.sourceHashes.has(file) && this.sourceHashes.get(file) !== hash)
      workspace.claims.roster.files.forget();
    this.sourceHashes.set(file, hash);
    const services = { workspace, adapter: suite.id, root: suite.root, definitions: async () => [] };
    const imports = (await relatedTo(file, "static", services)).map((related) => related.path);
    const names = new Set(
      Array.from((readText(file) ?? "").matchAll(QUOTED_FILE_NAME), ([, name = ""]) => name),
    );
    const data = await this.dataLines(
      [...names].flatMap((name) => byName.get(name) ?? []),
      occasion,
    );
    return { hash: changedSince(file, began) ? undefined : (hash ?? "absent"), imports, data };
  }

  private async dataLines(files: string[], { began, ended }: Occasion): Promise<string[]> {
    const lines: string[] = [];
    for (const file of files) {
      await this.breathe();
      const hash = this.inventory.hashOf(file);
      const changed = changedSince(file, began);
      const byTests = !this.saved.has(file) && (this.written.has(file) || !changedSince(file, ended));
      if (changed && byTests) this.written.set(file, hash);
      // If someone else has changed it since the run began, this run is like no other.
      if (this.written.get(file) !== hash) lines.push(`${file}:${changed ? began : hash}`);
    }
    return lines.length > 0 ? [digest(lines.join("\n"))] : [];
  }

  private async breathe(): Promise<void> {
    if (performance.now() < this.sliceEnd) return;
    await nextTurn();
    this.sliceEnd = performance.now() + SLICE_MS;
  }
}

const changedSince = (file: string, time: number): boolean => Math.floor(statOf(file)?.ctimeMs ?? 0) > time;
