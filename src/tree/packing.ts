import { FileIds } from "./ids.ts";
import { type Rows, rowsOf } from "./rows.ts";
import type { Draft, Outline } from "./types.ts";

/** A file's positions as text. Most files of a large project are never looked into, and stay this way. */
export interface Packed {
  rows: Rows;
  unpack(): Draft[];
}

const untouched = new WeakMap<Outline, Packed>();

/** One line, in which an outline leaves a worker and is cached. JSON has no tabs, so they part its fields. */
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

/** Nothing once its positions have been read, since they may have been changed too. */
export const packedIn = (outline: Outline): Packed | undefined => untouched.get(outline);

/** Tells without decoding them. */
export const hasPositions = (outline: Outline): boolean =>
  untouched.has(outline) || outline.positions.length > 0;
