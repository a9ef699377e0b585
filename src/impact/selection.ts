import { relativePosix } from "../base/paths.ts";
import type { CoverageModel, Share } from "../coverage/model.ts";
import type { Suite } from "../discovery/suites.ts";
import { fileOf, lineage, subtree } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import type { Choice } from "./choice.ts";
import type { Imports } from "./imports.ts";

/** The positions of one suite that are to run. */
export interface Selection {
  adapter: string;
  ids: string[];
  /** How many tests those hold, and how many the suite does. */
  tests: number;
  total: number;
  /** Each reason with the tests that it was the first to bring in, and some of them by name. */
  reasons: { reason: string; tests: number; examples: string[] }[];
  /** Nothing is known to lead to the change, so the whole suite is chosen. */
  blind: boolean;
}

const EXAMPLES = 3;

/** Turns a choice into positions, adding the tests of which coverage knows nothing that can be trusted. */
export async function select(
  suite: Suite,
  model: CoverageModel,
  choice: Choice,
  imports: () => Promise<Imports>,
  drifted: ReadonlySet<Share> = new Set(),
): Promise<Selection> {
  const isOld = (share: Share): boolean => share.outdated || drifted.has(share);
  const { tree } = suite;
  const chosen = new Map<TreeNode, string>();
  const choose = (node: TreeNode | undefined, reason: string): void => {
    if (node && !chosen.has(node)) chosen.set(node, reason);
  };
  if (choice.everything) choose(tree.root, choice.everything);
  for (const [{ owners }, reason] of choice.shares) {
    for (const { id, path } of owners) choose(tree.get(id) ?? tree.get(path), reason);
  }
  for (const [file, reason] of choice.testFiles) choose(tree.get(file), reason);

  const judged = choice.everything ? [] : [...choice.byCoverage];
  const isLeft = (test: TreeNode): boolean => !lineage(test).some((node) => chosen.has(node));
  const doubtful = judged.length > 0 ? untrusted(suite, model, isOld).filter(isLeft) : [];
  for (const changed of judged) {
    const name = relativePosix(suite.root, changed);
    const graph = await imports();
    const { tests, measured } = graph.dependants(changed);
    const linked = new Set(tests);
    for (const share of measured.flatMap((file) => [...(model.files.get(file)?.shares ?? [])])) {
      if (isOld(share)) for (const { path } of share.owners) linked.add(path);
    }
    for (const test of doubtful) {
      // The runner did not find it last time, and might refuse the whole run for its name.
      const node = test.omitted ? fileOf(test) : test;
      if (tests.length === 0 || linked.has(test.path))
        choose(node, `they depend on ${name}, and their coverage is missing or old`);
    }
  }
  return summarise(suite, chosen, choice.everything !== undefined);
}

/** The tests, and files with none listed, that no current share speaks for. */
function untrusted({ tree }: Suite, model: CoverageModel, isOld: (share: Share) => boolean): TreeNode[] {
  const [trusted, outdated] = [new Set<string>(), new Set<string>()];
  for (const share of model.shares.values()) {
    for (const { id } of share.outside ? [] : share.owners) (isOld(share) ? outdated : trusted).add(id);
  }
  // The nearest share counts: a test's own may be newer or older than its group's.
  const isTrusted = (node: TreeNode): boolean =>
    trusted.has(lineage(node).find(({ id }) => trusted.has(id) || outdated.has(id))?.id ?? "");
  return subtree(tree.root).filter(
    (node) => node.type !== "dir" && node.children.length === 0 && !isTrusted(node),
  );
}

function summarise(
  { id: adapter, tree, root }: Suite,
  chosen: Map<TreeNode, string>,
  blind: boolean,
): Selection {
  const reasons = new Map<string, Selection["reasons"][number]>();
  let [tests, total] = [0, 0];
  /** Gives the fewest positions that hold all that is chosen below the node. */
  const visit = (node: TreeNode, inherited?: string): TreeNode[] => {
    const reason = blind ? chosen.get(tree.root) : (chosen.get(node) ?? inherited);
    const isTest = node.type === "test" && node.children.length === 0;
    total += Number(isTest);
    if (reason && isTest) {
      const entry = reasons.get(reason) ?? { reason, tests: 0, examples: [] };
      reasons.set(reason, entry);
      if (entry.tests++ < EXAMPLES)
        entry.examples.push(relativePosix(root, node.path) + node.id.slice(node.path.length));
      tests++;
    }
    const below = node.children.flatMap((child) => visit(child, reason));
    // A folder would also run what is not listed in it.
    const all =
      node.type !== "dir" &&
      below.length > 0 &&
      below.length === node.children.length &&
      below.every((one) => one.parent === node);
    return reason || all ? [node] : below;
  };
  const ids = visit(tree.root).map(({ id }) => id);
  return { adapter, ids, tests, total, reasons: [...reasons.values()], blind };
}
