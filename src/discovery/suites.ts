import path from "node:path";
import type { NamedAdapter } from "../adapters/active-adapters.ts";
import type { TreeNode } from "../tree/node.ts";
import { PositionTree } from "../tree/position-tree.ts";

/** One adapter in one root. */
export interface Suite {
  /** The adapter id: `name:root`. */
  readonly id: string;
  readonly root: string;
  readonly tree: PositionTree;
  owner: NamedAdapter;
}

export interface SuiteObserver {
  added(suite: Suite): void;
  removed(suite: Suite): void;
  changed(suite: Suite): void;
  learned(suite: Suite, node: TreeNode): void;
  /** A file got a new outline; `first` if it was not in the tree before. */
  parsed(suite: Suite, file: TreeNode, first: boolean): void;
}

export const suiteId = (name: string, root: string): string => `${name}:${root}`;

/** The suites that hold at least one file. */
export class Suites {
  private readonly byId = new Map<string, Suite>();

  constructor(readonly observer: SuiteObserver) {}

  all(): Suite[] {
    return [...this.byId.values()];
  }

  get(id: string): Suite | undefined {
    return this.byId.get(id);
  }

  /**
   * Whether an adapter id refers to this suite: it is the suite's own id, or the id of a root that has become part of
   * the suite.
   */
  answersTo(suite: Suite, id: string): boolean {
    return suite.id === id || (!this.byId.has(id) && id.startsWith(suite.id + path.sep));
  }

  /** The suites whose tree holds a position, those with the innermost root first. */
  holding(id: string): Suite[] {
    return this.all()
      .filter(({ tree }) => tree.get(id))
      .sort((a, b) => b.root.length - a.root.length);
  }

  ensure(owner: NamedAdapter, root: string): Suite {
    const id = suiteId(owner.name, root);
    const known = this.byId.get(id);
    if (known) return Object.assign(known, { owner });
    const suite: Suite = {
      id,
      root,
      owner,
      tree: new PositionTree(root, {
        changed: () => this.observer.changed(suite),
        learned: (node) => this.observer.learned(suite, node),
      }),
    };
    this.byId.set(id, suite);
    this.observer.added(suite);
    return suite;
  }

  /** Removes a file or folder from a suite, and the suite with its last file. */
  removeFrom(suite: Suite, node: TreeNode): void {
    for (const top of node === suite.tree.root ? [...node.children] : [node]) suite.tree.remove(top);
    if (suite.tree.root.children.length > 0 || this.byId.get(suite.id) !== suite) return;
    this.byId.delete(suite.id);
    this.observer.removed(suite);
  }
}
