import type { Node, QueryMatch } from "web-tree-sitter";
import type { Draft, Range } from "../../tree/types.ts";

export type RangedDraft = Draft & { range: Range };

export function captured(match: QueryMatch, name: string): Node | undefined {
  return match.captures.find((capture) => capture.name === name)?.node;
}

/** Arranges a flat list as a tree, each draft inside the smallest one whose range holds it. */
export function nestByRange(drafts: RangedDraft[]): Draft[] {
  const top: Draft[] = [];
  const open: RangedDraft[] = [];
  const sorted = drafts.toSorted(
    ({ range: a }, { range: b }) => a[0] - b[0] || a[1] - b[1] || b[2] - a[2] || b[3] - a[3],
  );
  for (const draft of sorted) {
    let parent = open.at(-1);
    while (parent && endsBefore(parent.range, draft.range)) {
      open.pop();
      parent = open.at(-1);
    }
    if (parent) parent.children ??= [];
    (parent?.children ?? top).push(draft);
    open.push(draft);
  }
  return top;
}

function endsBefore(a: Range, b: Range): boolean {
  return a[2] < b[2] || (a[2] === b[2] && a[3] < b[3]);
}
