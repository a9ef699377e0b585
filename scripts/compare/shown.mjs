import path from "node:path";

/**
 * A position in the plugin's tree, as a runner's `keysOf` gets it.
 * @typedef {object} Shown
 * @property {string} id
 * @property {string} file From the project's folder.
 * @property {string[]} names From below the file down to the position.
 * @property {Shown[]} trail The positions that have those names.
 * @property {number[]} [range] Zero-based, and absent if it exists only at run time.
 */

/** What one run showed: the tests that got a status, and failures that are no test's. */
export function shownBy(trees, { dir, runner }) {
  const shown = { tests: [], faults: [] };
  const visit = (node, above) => {
    const trail = node.type === "dir" || node.type === "file" ? [] : [...above, node];
    Object.assign(node, { trail, file: path.relative(dir, node.path), names: trail.map(({ name }) => name) });
    const isLeaf = node.children.every(({ status }) => !status);
    if (node.type === "test" && node.status && (isLeaf || runner.isOneTest?.(node))) {
      shown.tests.push(Object.assign(node, { keys: runner.keysOf(node) }));
      return;
    }
    if (node.status === "failed" && node.children.every(({ status }) => status !== "failed")) {
      shown.faults.push(node);
    }
    for (const child of node.children) visit(child, trail);
  };
  for (const tree of trees) visit(tree, []);
  return shown;
}

export const labelOf = ({ file, names }) => [file || ".", ...names].join(" > ");
