import { pathInFile } from "../../tree/navigate.ts";
import type { Draft, Position } from "../../tree/types.ts";
import type { PlanReport } from "../contract.ts";
import type { Address } from "./calls.ts";

/** The tree numbers ids that repeat, so each position keeps the one that the adapter gave it. */
export function withOwnIds(drafts: Draft[]): Draft[] {
  for (const draft of drafts) {
    draft.data = { id: draft.id };
    withOwnIds(draft.children ?? []);
  }
  return drafts;
}

export function ownId(position: Position): string {
  return typeof position.data?.id === "string" ? position.data.id : position.id;
}

export function addressOf(position: Position): Address {
  const lineage = pathInFile(position).map((node) => ({ id: ownId(node), row: node.range?.[0] }));
  return { path: position.path, lineage };
}

export function positionAt(report: PlanReport, { path, lineage }: Address): Position | undefined {
  let position = report.position(path);
  for (const { id, row } of Object.values(lineage)) {
    const alike = position?.children.filter((child) => ownId(child) === id) ?? [];
    position = alike.find(({ range }) => range?.[0] === row) ?? alike[0];
  }
  return position;
}
