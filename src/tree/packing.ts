import { FileIds } from "./ids.ts";
import { type Rows, rowsOf } from "./rows.ts";
import type { Draft, Outline } from "./types.ts";

/** A file's positions as text. Most files of a large project are never opened, and stay packed. */
export interface Packed {
  rows: Rows;
  unpack(): Draft[];
}

const untouched = new WeakMap<Outline, Packed>();

/**
 * Encodes an outline as one line, for the worker's answer and the cache. Tabs separate the fields, since JSON has
 * none.
 */
export function packOutline(file: string, { positions, ...rest }: Outline): string {
  const ids = new FileIds();
  const { text, ...facts } = rowsOf(file, positions, (parentId, draft) => ids.next(parentId, draft));
  return [JSON.stringify([rest, facts]), text, JSON.stringify(positions)].join("\t");
}

/** The outline's positions are decoded when they are first read. */
export function unpackOutline(line: string): Outline {
  const [head, text, drafts] = line.split("\t") as [string, string, string];
  const [rest, facts]: [Omit<Outline, "positions">, Omit<Rows, "text">] = JSON.parse(head);
  const unpack = (): Draft[] => JSON.parse(drafts);
  if (facts.eager || drafts === "[]") return { ...rest, positions: unpack() };
  let positions: Draft[] | undefined;
  const outline: Outline = {
    ...rest,
    get positions() {
      this.positions = positions ?? unpack();
      return positions as Draft[];
    },
    set positions(given) {
      positions = given;
      untouched.delete(outline);
    },
  };
  untouched.set(outline, { rows: { text, ...facts }, unpack });
  return outline;
}

/** Undefined once the outline's positions have been read, since the reader may also have changed them. */
export const packedIn = (outline: Outline): Packed | undefined => untouched.get(outline);

/** Whether the outline has any position. This does not decode the positions. */
export const hasPositions = (outline: Outline): boolean =>
  untouched.has(outline) || outline.positions.length > 0;
