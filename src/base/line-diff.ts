import { diffArrays } from "diff";

/** Rows `[from, to)` of the old text became rows `[newFrom, newTo)` of the new. */
export interface Hunk {
  from: number;
  to: number;
  newFrom: number;
  newTo: number;
}

/** Past this many edits, everything between the first edit and the last counts as changed. */
const MAX_EDITS = 2000;

/** The lines of a text, whatever their endings. */
export function linesOf(text: string): string[] {
  return text === "" ? [] : text.replace(/\r?\n$/, "").split(/\r?\n/);
}

/** How the lines of one text became those of another. */
export class LineDiff {
  readonly hunks: Hunk[] = [];

  constructor(before: string, after: string) {
    if (before === after) return;
    const [old, now] = [linesOf(before), linesOf(after)];
    const shorter = Math.min(old.length, now.length);
    let [head, tail] = [0, 0];
    while (head < shorter && old[head] === now[head]) head++;
    while (head + tail < shorter && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
    const [oldPart, newPart] = [old.slice(head, old.length - tail), now.slice(head, now.length - tail)];
    const parts = diffArrays(oldPart, newPart, { maxEditLength: MAX_EDITS }) ?? [
      { removed: true, added: false, count: oldPart.length },
      { removed: false, added: true, count: newPart.length },
    ];
    let [row, newRow] = [head, head];
    for (const { added, removed, count } of parts) {
      const [to, newTo] = [added ? row : row + count, removed ? newRow : newRow + count];
      const last = this.hunks.at(-1);
      if ((added || removed) && last?.to === row && last.newTo === newRow) Object.assign(last, { to, newTo });
      else if (added || removed) this.hunks.push({ from: row, to, newFrom: newRow, newTo });
      [row, newRow] = [to, newTo];
    }
  }

  get same(): boolean {
    return this.hunks.length === 0;
  }

  /** The new row for an old row. Undefined if the line changed. */
  forward(row: number): number | undefined {
    const hunk = this.hunks.findLast(({ from }) => from <= row);
    if (!hunk) return row;
    return row < hunk.to ? undefined : row - hunk.to + hunk.newTo;
  }

  /** The old row for a new row. Undefined if the line changed. */
  backward(row: number): number | undefined {
    const hunk = this.hunks.findLast(({ newFrom }) => newFrom <= row);
    if (!hunk) return row;
    return row < hunk.newTo ? undefined : row - hunk.newTo + hunk.to;
  }
}
