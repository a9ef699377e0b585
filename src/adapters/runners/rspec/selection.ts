import { fileOf } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { Definitions, headRows } from "./lines.ts";

/** The targets as reporters/rspec/neotest/selection.rb reads them. `paths` are those that RSpec is given. */
export function selectionText(targets: readonly Position[], paths: readonly string[]): string {
  const parts = targets.filter(({ type }) => type === "namespace" || type === "test");
  const inPart = new Set(parts.map(({ path }) => path));
  const rows = [
    ...paths.filter((path) => !inPart.has(path)).map((path) => ["all", path]),
    ...parts.map((part) => [...fieldsOf(part), part.path]),
  ];
  return rows.map((row) => `${row.join("\t")}\n`).join("");
}

function fieldsOf(target: Position): (string | number)[] {
  const rows = headRows(target);
  if (!rows) return ["route", String(target.data?.route)];
  const neighbours = new Definitions(fileOf(target) ?? target).at(target.type, rows[1]);
  const unique = neighbours.filter(({ name }) => name === target.name).length === 1;
  const title = unique ? Buffer.from(target.name).toString("hex") : "";
  return ["lines", target.type, ...rows, neighbours.indexOf(target), neighbours.length, title];
}
