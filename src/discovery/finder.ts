import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { filesOf, subtree } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import type { Workspace } from "./workspace.ts";

/** A page this size takes the editor a millisecond or two. */
const PAGE_CHARACTERS = 64_000;
const FILES_AT_ONCE = 200;

export interface FoundTest {
  adapter: string;
  id: string;
  /** Its groups and name, then its file. */
  label: string;
}

export interface FoundPage {
  /** Asks for the next page; absent on the last. */
  search?: number;
  tests: FoundTest[];
  total: number;
}

/** Finds tests by name, and hands them over in pages. */
export class Finder {
  private readonly unsent = new Map<number, { tests: FoundTest[]; total: number; sent: number }>();
  private searches = 0;

  constructor(private readonly workspace: Workspace) {}

  /**
   * The tests whose label has every word of the text, ignoring case. Tests with the text in their own name come
   * first.
   */
  async find(text: string, limit?: number, adapter?: string): Promise<FoundPage> {
    const { workspace } = this;
    await workspace.idle();
    const wanted = text.trim().toLowerCase();
    const words = wanted.split(/\s+/);
    const [exact, named, others]: [FoundTest[], FoundTest[], FoundTest[]] = [[], [], []];
    const inside = `${workspace.claims.adapters.cwd}${path.sep}`;
    for (const suite of workspace.suites.all().filter(({ id }) => id === (adapter ?? id))) {
      for (const [index, file] of filesOf(suite.tree.root).entries()) {
        if (index % FILES_AT_ONCE === FILES_AT_ONCE - 1) await nextTurn();
        const place = file.path.startsWith(inside)
          ? file.path.slice(inside.length)
          : path.relative(suite.root, file.path);
        for (const node of subtree(file).filter(({ type }) => type === "test")) {
          const label = `${namesOf(node)}  ${place}`.replace(/\p{Cc}/gu, " ");
          const [lower, name] = [label.toLowerCase(), node.name.toLowerCase()];
          if (!words.every((word) => lower.includes(word))) continue;
          const rank =
            words.includes(name) || name === wanted ? exact : name.includes(wanted) ? named : others;
          rank.push({ adapter: suite.id, id: node.id, label });
        }
      }
    }
    const all = exact.concat(named, others);
    this.unsent.set(++this.searches, { tests: all.slice(0, limit), total: all.length, sent: 0 });
    return this.next(this.searches);
  }

  next(search: number): FoundPage {
    const found = this.unsent.get(search) ?? { tests: [], total: 0, sent: 0 };
    const tests: FoundTest[] = [];
    for (let size = 0; size < PAGE_CHARACTERS && found.sent < found.tests.length; ) {
      const test = found.tests[found.sent++] as FoundTest;
      size += test.adapter.length + test.id.length + test.label.length;
      tests.push(test);
    }
    const more = found.sent < found.tests.length;
    if (!more) this.unsent.delete(search);
    return { search: more ? search : undefined, tests, total: found.total };
  }
}

/** A test's groups and name. A case such as `test_a[1]` already holds its parent's name. */
export function namesOf({ name, parent }: TreeNode): string {
  const above = parent?.type === "test" && name.startsWith(parent.name) ? parent.parent : parent;
  return !above || above.type === "file" ? name : `${namesOf(above)} › ${name}`;
}
