import type { Draft } from "./types.ts";

/** A file's positions as the editor gets them. */
export interface Rows {
  /**
   * JSON with a row a position, parents first: depth below the file, 1 for a test or 0 for a namespace, name, id,
   * then the range and the total range if it has them. The id is 0 in the usual case of `parent::name`.
   */
  text: string;
  /**
   * Set if some id does not start with the file's path. Such a position cannot be found by id until the rows are
   * decoded.
   */
  eager: boolean;
  /** The number of tests. A test with children is counted through its children. */
  tests: number;
}

type Shape<Child> = Pick<Draft, "name" | "range" | "totalRange"> & { type: string; children?: Child[] };

export function rowsOf<Child extends Shape<Child>>(
  file: string,
  top: Child[],
  idOf: (parentId: string, child: Child) => string,
): Rows {
  const rows: (string | number)[][] = [];
  let [eager, tests] = [/::|:$/.test(file), 0];
  const add = (children: Child[], parentId: string, depth: number): void => {
    for (const child of children) {
      const { type, range, totalRange } = child;
      const [id, name] = [idOf(parentId, child), child.name.toWellFormed()];
      const usual = id === `${parentId}::${name}`;
      const row = [depth, type === "test" ? 1 : 0, name, usual ? 0 : id];
      if (range) row.push(...range);
      if (range && totalRange) row.push(...totalRange);
      rows.push(row);
      eager ||= !usual && !id.startsWith(`${file}::`);
      if (child.children?.length) add(child.children, id, depth + 1);
      else if (type === "test") tests++;
    }
  };
  add(top, file, 1);
  return { text: JSON.stringify(rows), eager, tests };
}
