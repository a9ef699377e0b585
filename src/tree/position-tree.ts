import path from "node:path";
import { type Change, fileChange, stateChange } from "./changes.ts";
import { draftId, FileIds } from "./ids.ts";
import { fileOf, subtree } from "./navigate.ts";
import { type OwnResult, TreeNode } from "./node.ts";
import { type Packed, packedIn } from "./packing.ts";
import { rollUp } from "./rollup.ts";
import { outdatedMarks, setStaleInPlace } from "./stale.ts";
import type { Draft, Outline } from "./types.ts";

const FILES_IN_A_CHANGE = 100;

export interface TreeObserver {
  /** `takeChanges` has something new to return. */
  changed(): void;
  /** A node's own result changed, or a learned node was added or removed, so the stored copy is out of date. */
  learned(node: TreeNode): void;
}

/** The positions and results of one adapter in one root. */
export class PositionTree {
  readonly root: TreeNode;
  private readonly nodes = new Map<string, TreeNode>();
  private structure: Change[] = [];
  private readonly reshapedFiles = new Set<TreeNode>();
  private readonly outdated = new Set<TreeNode>();

  constructor(
    root: string,
    private readonly observer: TreeObserver,
  ) {
    this.root = new TreeNode(root, "dir", path.basename(root) || root, root);
    this.nodes.set(root, this.root);
  }

  get(id: string): TreeNode | undefined {
    const known = this.nodes.get(id);
    if (known) return known;
    // A packed file has no "::" in its path, and the id of each of its positions starts with that path.
    this.nodes.get(id.split("::", 1)[0] as string)?.packed?.open();
    return this.nodes.get(id);
  }

  /** Whether the node is still part of the tree. */
  holds(node: TreeNode): boolean {
    return this.nodes.get(node.id) === node;
  }

  /** The node of a file below the root, made with the folders that lead to it if need be. */
  ensureFile(file: string): TreeNode {
    return this.ensureEntry(file, "file");
  }

  ensureFolder(dir: string): TreeNode {
    return this.ensureEntry(dir, "dir");
  }

  /** Merges a new outline. Nodes that are still there keep their results and the children that runs added. */
  setFile(filePath: string, outline: Outline): TreeNode {
    const file = this.ensureFile(filePath);
    file.hash = outline.hash;
    file.problem = outline.problem;
    file.data = outline.data;
    file.unlisted = outline.unlisted;
    file.range = [0, 0, outline.lineCount, 0];
    const packed = packedIn(outline);
    file.packed = undefined;
    if (packed && file.children.length === 0)
      file.packed = { rows: packed.rows, open: () => this.open(file, packed) };
    else this.mergeChildren(file, outline.positions, new FileIds());
    this.reshape(file);
    return file;
  }

  /** The node with the draft's id, added under the parent if there is none. */
  learn(parent: TreeNode, draft: Draft): TreeNode {
    const id = draftId(parent.id, draft);
    const known = this.get(id);
    if (known) {
      if (known.learned && draft.data) known.data = draft.data;
      return known;
    }
    const node = new TreeNode(id, draft.type, draft.name.toWellFormed(), parent.path, parent);
    node.learned = true;
    node.data = draft.data;
    // The parent may have left the tree during a run; its children then stay out of it too.
    if (!this.holds(parent)) return node;
    this.nodes.set(id, node);
    parent.children.push(node);
    this.observer.learned(node);
    this.reshape(parent);
    return node;
  }

  /** Removes a node with all below it, and any folder that this leaves empty. */
  remove(node: TreeNode): void {
    const { parent } = node;
    if (!parent || !this.holds(node)) return;
    parent.children.splice(parent.children.indexOf(node), 1);
    this.forget(node);
    if (parent.type !== "dir") {
      this.reshape(parent);
      return;
    }
    this.structure.push({ type: "remove", id: node.id });
    this.invalidate(parent);
    if (parent.children.length === 0) this.remove(parent);
  }

  setOwn(node: TreeNode, own: OwnResult | undefined): void {
    if (node.own === own && !node.omitted && !node.previous) return;
    node.own = own;
    node.previous = undefined;
    node.omitted = false;
    this.observer.learned(node);
    this.invalidate(node);
  }

  /** Hides a result while a run is to replace it. */
  setAside(node: TreeNode): void {
    if (!node.own) return;
    [node.previous, node.own] = [node.own, undefined];
    this.invalidate(node);
  }

  /** Asks each result's inputs again whether it is stale. */
  updateStale(): void {
    const dimmed: Record<"true" | "false", string[]> = { true: [], false: [] };
    const visit = (entry: TreeNode): void => {
      if (entry.type === "dir") for (const child of entry.children) visit(child);
      const nodes = entry.type === "dir" || entry.packed ? [entry] : subtree(entry);
      const { changed, uniform } = outdatedMarks(nodes, entry.path);
      if (!changed[0]) return;
      if (entry.type === "dir" || !uniform) {
        for (const node of changed) {
          const own = node.own as OwnResult;
          node.own = { ...own, result: { ...own.result, stale: !own.result.stale || undefined } };
          this.invalidate(node);
        }
        return;
      }
      const stale = !changed[0].own?.result.stale;
      for (const node of nodes) setStaleInPlace(node, stale);
      dimmed[`${stale}`].push(entry.path);
      this.invalidate(entry.parent ?? entry);
    };
    visit(this.root);
    for (const [stale, paths] of Object.entries(dimmed)) {
      for (let at = 0; at < paths.length; at += FILES_IN_A_CHANGE)
        this.structure.push({
          type: "stale",
          paths: paths.slice(at, at + FILES_IN_A_CHANGE),
          stale: stale === "true",
        });
    }
  }

  omit(node: TreeNode): void {
    node.previous = undefined;
    node.omitted = true;
    this.observer.learned(node);
    this.invalidate(node);
  }

  addPending(node: TreeNode, runs: 1 | -1): void {
    node.pending += runs;
    this.invalidate(node);
  }

  /** Recomputes what is out of date, and gives what changed since the last call. */
  takeChanges(): Change[] {
    const changes = this.structure;
    this.structure = [];
    for (const file of this.reshapedFiles) if (this.holds(file)) changes.push(fileChange(file));
    this.reshapedFiles.clear();
    for (const node of [...this.outdated].sort((a, b) => b.depth - a.depth)) {
      if (!this.holds(node)) continue;
      const before = node.state;
      node.state = rollUp(node);
      const change = stateChange(node, before);
      if (change) changes.push(change);
    }
    this.outdated.clear();
    return changes;
  }

  private ensureEntry(entry: string, type: "dir" | "file"): TreeNode {
    const known = this.nodes.get(entry);
    if (known?.type === type) return known;
    if (known) this.remove(known);
    const above = path.dirname(entry);
    if (above === entry) throw new Error(`A path outside ${this.root.id} was added to its tree`);
    const parent = this.ensureEntry(above, "dir");
    const node = new TreeNode(entry, type, path.basename(entry), entry, parent);
    this.nodes.set(entry, node);
    parent.children.splice(parent.children.findLastIndex(({ name }) => name < node.name) + 1, 0, node);
    if (type === "dir") this.structure.push({ type, id: entry, parent: parent.id, name: node.name });
    else this.reshape(node);
    return node;
  }

  /**
   * Unpacks a file. The editor sees no change, and any read can cause this, so the nodes' states are computed at
   * once.
   */
  private open(file: TreeNode, packed: Packed): void {
    file.packed = undefined;
    this.mergeChildren(file, packed.unpack(), new FileIds());
    for (const node of subtree(file).slice(1).reverse())
      if (node.children.length > 0) node.state = rollUp(node);
  }

  private mergeChildren(parent: TreeNode, drafts: Draft[], ids: FileIds): void {
    const previous = parent.children;
    const outlined = drafts.flatMap((draft) => this.mergeChild(parent, draft, ids) ?? []);
    parent.children = outlined;
    if (previous.length > 0) {
      const kept = new Set(outlined);
      for (const node of previous) {
        if (kept.has(node) || !this.holds(node)) continue;
        if (node.learned) outlined.push(node);
        else this.forget(node);
      }
    }
    if (outlined.length > 0 || previous.length > 0) this.invalidate(parent);
  }

  private mergeChild(parent: TreeNode, draft: Draft, ids: FileIds): TreeNode | undefined {
    let id = ids.next(parent.id, draft);
    // Lua adapters may give ids that contain no path, so another file may already use the same id.
    while ((this.nodes.get(id)?.path ?? parent.path) !== parent.path) id = ids.next(parent.id, draft);
    let node = this.nodes.get(id);
    if (node?.type === "file") return undefined;
    if (node && (node.type !== draft.type || node.parent !== parent)) {
      if (node.parent) node.parent.children = node.parent.children.filter((child) => child !== node);
      this.forget(node);
      node = undefined;
    }
    if (!node) {
      node = new TreeNode(id, draft.type, draft.name, parent.path, parent);
      this.nodes.set(id, node);
    }
    node.name = draft.name.toWellFormed();
    node.range = draft.range;
    node.totalRange = draft.range && draft.totalRange;
    node.data = draft.data;
    node.learned = false;
    if (draft.children || node.children.length > 0) this.mergeChildren(node, draft.children ?? [], ids);
    return node;
  }

  private forget(top: TreeNode): void {
    for (const node of subtree(top)) {
      if (!this.holds(node)) continue;
      this.nodes.delete(node.id);
      if (node.own || node.previous || node.learned) this.observer.learned(node);
      const { result, running } = node.state;
      if (result || running) this.structure.push({ type: "state", id: node.id, path: node.path });
    }
  }

  private reshape(node: TreeNode): void {
    const file = fileOf(node);
    if (file) this.reshapedFiles.add(file);
    this.invalidate(node);
  }

  private invalidate(from: TreeNode): void {
    let node: TreeNode | undefined = from;
    for (; node && !this.outdated.has(node); node = node.parent) this.outdated.add(node);
    this.observer.changed();
  }
}
