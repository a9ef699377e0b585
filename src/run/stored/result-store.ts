import path from "node:path";
import { foldersUpFrom, isWithin } from "../../base/paths.ts";
import { isPresent } from "../../discovery/stamp.ts";
import { type Suite, suiteId } from "../../discovery/suites.ts";
import { Store } from "../../store/store.ts";
import { fileOf, lineage } from "../../tree/navigate.ts";
import type { OwnResult, TreeNode } from "../../tree/node.ts";
import type { Result } from "../../tree/types.ts";
import { RESULTS_FORMAT, type StoredFile, type StoredFiles, type StoredPosition } from "./format.ts";
import { MAX_OUTCOMES } from "./history.ts";

const SAVE_DELAY_MS = 1000;

interface SuiteStore {
  id: string;
  /** None for a former root. */
  suite?: Suite;
  /** What was on disk at the start, until its file is discovered. */
  unrestored: Map<string, StoredFile>;
  /** Ids that changed since the last save, by file. Only these are written, so other editors' stay. */
  changed: Map<string, Set<string>>;
  /** The user cleared the results while the store could not be read. */
  cleared?: boolean;
}

/** Keeps results and learned positions across restarts. */
export class ResultStore {
  private readonly suites = new Map<Suite, SuiteStore>();
  /** By adapter id: the stores of inner folders, which may once have been roots. */
  private readonly former = new Map<string, SuiteStore>();
  private readonly restored = new WeakSet<Suite>();
  private readonly store: Store<StoredFiles>;
  private restoring = false;

  constructor(stateDir: string, warn: (message: string) => void) {
    this.store = new Store(RESULTS_FORMAT, { stateDir, delayMs: SAVE_DELAY_MS, warn });
  }

  /**
   * Gives a newly discovered file what was stored for it, marked stale. So that no failure is lost on the way
   * to the root, its folders get theirs too, and the files that only a run could find come back with the first.
   */
  restore(suite: Suite, file: TreeNode): void {
    const first = !this.restored.has(suite);
    const { unrestored } = this.storeOf(suite);
    this.restored.add(suite);
    this.restoreEntry(suite, file, unrestored.get(file.path) ?? this.takeOver(suite, file.path));
    for (const stored of first ? [...unrestored.values()] : []) {
      if (!stored.vouched || !isWithin(stored.path, suite.root) || !isPresent(stored.path)) continue;
      this.restoreEntry(
        suite,
        Object.assign(suite.tree.ensureFile(stored.path), { reportedByRunner: true }),
        stored,
      );
    }
    for (const dir of unrestored.size > 0 ? lineage(file) : [])
      this.restoreEntry(suite, dir, unrestored.get(dir.path));
  }

  private restoreEntry(suite: Suite, file: TreeNode, stored: StoredFile | undefined): void {
    const { unrestored } = this.storeOf(suite);
    const { tree } = suite;
    this.restoring = true;
    for (const { id, learned, result, omitted, history } of stored?.positions ?? []) {
      const parent = learned && tree.get(learned.parent);
      const node =
        learned && parent?.path === file.path ? tree.learn(parent, { ...learned, id }) : tree.get(id);
      if (node && result && !node.own) tree.setOwn(node, { result: { ...result, stale: true }, run: 0 });
      if (node && history) node.history ??= history;
      if (node && omitted) tree.omit(node);
    }
    this.restoring = false;
    unrestored.delete(file.path);
  }

  note(suite: Suite, node: TreeNode): void {
    // A file that leaves the tree keeps what is stored: it may be back after the next branch switch.
    if (this.restoring || !suite.tree.holds(fileOf(node) ?? node)) return;
    const store = this.storeOf(suite);
    store.changed.set(node.path, (store.changed.get(node.path) ?? new Set<string>()).add(node.id));
    this.saveSoon(store);
  }

  /** Stops results that have yet to be restored from showing up after `clear`. */
  forgetUnrestored(suite: Suite): void {
    const store = this.storeOf(suite);
    for (const { path: file, positions } of store.unrestored.values())
      store.changed.set(file, new Set(positions.map(idOf)));
    store.unrestored.clear();
    store.cleared = this.store.isUnreadable(suite.id);
    this.saveSoon(store);
  }

  saveNow(): void {
    this.store.saveNow();
  }

  /** Moves over what was stored for a file under an inner root that has since become part of this suite. */
  private takeOver(suite: Suite, file: string): StoredFile | undefined {
    for (const dir of foldersUpFrom(path.dirname(file))) {
      if (dir === suite.root || !isWithin(dir, suite.root)) break;
      const id = suiteId(suite.owner.name, dir);
      const former = this.former.get(id) ?? this.open(id);
      this.former.set(id, former);
      const stored = former.unrestored.get(file);
      if (!stored) continue;
      former.unrestored.delete(file);
      former.changed.set(file, new Set());
      this.storeOf(suite).changed.set(file, new Set(stored.positions.map(idOf)));
      this.saveSoon(former);
      this.saveSoon(this.storeOf(suite));
      return stored;
    }
    return undefined;
  }

  private saveSoon(store: SuiteStore): void {
    const { id, suite, changed } = store;
    const change = (files: StoredFiles = new Map()): StoredFiles => {
      if (store.cleared) files.clear();
      if (suite && this.store.isUnreadable(id)) this.restoreLate(suite);
      merge(files, suite, changed);
      return files;
    };
    this.store.update(id, change, () => {
      changed.clear();
      store.cleared = false;
    });
  }

  /** The store could not be read at the start and now can, so what it holds goes behind what has run since. */
  private restoreLate(suite: Suite): void {
    const files = this.store.read(suite.id);
    const { unrestored, cleared } = this.storeOf(suite);
    for (const stored of files && !cleared ? files.values() : []) {
      for (const { id, history } of stored.positions) {
        const node = suite.tree.get(id);
        if (node?.history && history) node.history = [...history, ...node.history].slice(-MAX_OUTCOMES);
      }
      const file = suite.tree.get(stored.path);
      if (file) this.restoreEntry(suite, file, stored);
      else unrestored.set(stored.path, stored);
    }
  }

  private storeOf(suite: Suite): SuiteStore {
    let store = this.suites.get(suite);
    if (!store) {
      store = { ...this.open(suite.id), suite };
      this.suites.set(suite, store);
    }
    return store;
  }

  private open(id: string): SuiteStore {
    return { id, unrestored: this.store.read(id) ?? new Map(), changed: new Map() };
  }
}

const idOf = ({ id }: StoredPosition): string => id;

/** With no suite, the changed files are dropped. */
function merge(
  files: Map<string, StoredFile>,
  suite: Suite | undefined,
  changed: Map<string, Set<string>>,
): void {
  for (const [file, ids] of changed) {
    if (!suite) files.delete(file);
    const positions = new Map(files.get(file)?.positions.map((position) => [position.id, position]));
    for (const id of ids) {
      const node = suite?.tree.get(id);
      if (node && (node.own || node.previous || node.learned || node.omitted || node.history))
        positions.set(id, toStored(node));
      else positions.delete(id);
    }
    files.delete(file);
    const node = suite?.tree.get(file);
    const vouched = (node?.reportedByRunner && node.hash === undefined) || undefined;
    if (positions.size > 0 && isPresent(file))
      files.set(file, { path: file, vouched, positions: [...positions.values()] });
  }
}

function toStored({
  id,
  type,
  name,
  data,
  parent,
  learned,
  own,
  previous,
  omitted,
  history,
}: TreeNode): StoredPosition {
  return {
    id,
    learned:
      learned && parent
        ? { parent: parent.id, type: type === "test" ? type : "namespace", name, data }
        : undefined,
    omitted: omitted || undefined,
    result: (own ?? previous) && toStoredResult((own ?? previous) as OwnResult),
    history,
  };
}

function toStoredResult({ result, secret }: OwnResult): Result {
  // Output files end with the editor that made them.
  const lasting = { ...result, output: undefined, stale: undefined };
  if (!secret) return lasting;
  // A runner may escape, wrap or shorten a secret, so none of its text is safe to keep.
  const errors = result.errors?.map(({ line, severity, frames, cause }) => ({
    message: "The message was not stored, since the run had an env file. Run the test again to see it.",
    line,
    severity,
    frames: frames?.map((frame) => ({ path: frame.path, line: frame.line, external: frame.external })),
    cause,
  }));
  return { ...lasting, short: undefined, errors };
}
