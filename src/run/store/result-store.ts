import path from "node:path";
import { foldersUpFrom, isWithin } from "../../base/paths.ts";
import { messageOf } from "../../base/text.ts";
import { isPresent } from "../../discovery/stamp.ts";
import { type Suite, suiteId } from "../../discovery/suites.ts";
import { fileOf, lineage } from "../../tree/navigate.ts";
import type { OwnResult, TreeNode } from "../../tree/node.ts";
import type { Result } from "../../tree/types.ts";
import type { StoredFile, StoredPosition } from "./format.ts";
import { StoreFile } from "./store-file.ts";

const SAVE_DELAY_MS = 1000;
const LAST_SAVE_WAIT_MS = 500;

interface SuiteStore {
  file: StoreFile;
  /** What was on disk at the start, until its file is discovered. */
  unrestored: Map<string, StoredFile>;
  /** Ids that changed since the last save, by file. Only these are written, so other editors' stay. */
  changed: Map<string, Set<string>>;
}

/** Keeps results and learned positions across restarts. */
export class ResultStore {
  private readonly suites = new Map<Suite, SuiteStore>();
  /** By adapter id: the stores of inner folders, which may once have been roots. */
  private readonly former = new Map<string, SuiteStore>();
  private readonly restored = new WeakSet<Suite>();
  private timer?: NodeJS.Timeout;
  private restoring = false;
  private failed = false;

  constructor(
    private readonly stateDir: string,
    private readonly warn: (message: string) => void,
  ) {}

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
      this.restoreEntry(suite, Object.assign(suite.tree.ensureFile(stored.path), { vouched: true }), stored);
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
    const { changed } = this.storeOf(suite);
    changed.set(node.path, (changed.get(node.path) ?? new Set<string>()).add(node.id));
    this.saveSoon();
  }

  /** Stops results that have yet to be restored from showing up after `clear`. */
  forgetUnrestored(suite: Suite): void {
    const { unrestored, changed } = this.storeOf(suite);
    for (const { path: file, positions } of unrestored.values())
      changed.set(file, new Set(positions.map(idOf)));
    unrestored.clear();
    this.saveSoon();
  }

  /** For the host's end, when there is no later. */
  saveNow(): void {
    const deadline = Date.now() + LAST_SAVE_WAIT_MS;
    const pause = new Int32Array(new SharedArrayBuffer(4));
    while (!this.save() && Date.now() < deadline) Atomics.wait(pause, 0, 0, 10);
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
      this.saveSoon();
      return stored;
    }
    return undefined;
  }

  private saveSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      if (!this.save()) this.saveSoon();
    }, SAVE_DELAY_MS);
  }

  /** False if something is left to save. */
  private save(): boolean {
    let done = true;
    const former = [...this.former.values()].map((store) => [undefined, store] as const);
    for (const [suite, { file, changed }] of [...this.suites, ...former]) {
      try {
        if (changed.size === 0 || file.update((files) => merge(files, suite, changed))) changed.clear();
        else done = false;
      } catch (error) {
        if (!this.failed) this.warn(`Results cannot be stored in ${this.stateDir}: ${messageOf(error)}`);
        this.failed = true;
      }
    }
    return done;
  }

  private storeOf(suite: Suite): SuiteStore {
    let store = this.suites.get(suite);
    if (!store) {
      store = this.open(suite.id);
      this.suites.set(suite, store);
    }
    return store;
  }

  private open(id: string): SuiteStore {
    const file = new StoreFile(path.join(this.stateDir, "results"), id, this.warn);
    return { file, unrestored: file.read(), changed: new Map() };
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
      if (node && (node.own || node.learned || node.omitted || node.history))
        positions.set(id, toStored(node));
      else positions.delete(id);
    }
    files.delete(file);
    const node = suite?.tree.get(file);
    const vouched = (node?.vouched && node.hash === undefined) || undefined;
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
    result: own && toStoredResult(own),
    history,
  };
}

function toStoredResult({ result, conceal }: OwnResult): Result {
  // Output files end with the editor that made them.
  const lasting = { ...result, output: undefined, stale: undefined };
  if (!conceal) return lasting;
  const hide = (text?: string): string | undefined => text && conceal(text);
  const errors = result.errors?.map((error) => ({
    ...error,
    message: conceal(error.message),
    expected: hide(error.expected),
    actual: hide(error.actual),
  }));
  return { ...lasting, short: hide(result.short), errors };
}
