import type { Draft } from "./types.ts";

/** The name of the stand-in file for tests that a runner reports from no file of the project. */
export const ELSEWHERE = "(other tests)";

export function draftId(parentId: string, draft: Pick<Draft, "id" | "key" | "name">): string {
  // Half a surrogate pair would not survive the way to the editor and back.
  return (draft.id ?? `${parentId}::${draft.key ?? draft.name}`).toWellFormed();
}

/** Hands out ids within one file. Repeats are numbered in source order, so they are stable across parses. */
export class FileIds {
  private readonly uses = new Map<string, number>();

  next(parentId: string, draft: Draft): string {
    const wanted = draftId(parentId, draft);
    let count = this.uses.get(wanted) ?? 0;
    let id = wanted;
    while (this.uses.has(id)) id = `${wanted}#${++count}`;
    this.uses.set(id, 1);
    if (id !== wanted) this.uses.set(wanted, count);
    return id;
  }
}
