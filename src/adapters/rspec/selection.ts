import { fileOf } from "../../tree/navigate.ts";
import type { Position } from "../../tree/types.ts";
import { Definitions, headRows } from "./lines.ts";

/** The targets as reporters/rspec/neotest/selection.rb reads them. */
export function selectionText(targets: readonly Position[]): string {
  return targets.map((target) => `${[...fieldsOf(target), target.path].join("\t")}\n`).join("");
}

function fieldsOf(target: Position): (string | number)[] {
  const file = fileOf(target);
  if (!file || file === target) return ["all"];
  const rows = headRows(target);
  if (!rows) return ["route", String(target.data?.route)];
  const neighbours = new Definitions(file).at(target.type, rows[1]);
  const unique = neighbours.filter(({ name }) => name === target.name).length === 1;
  const title = unique ? Buffer.from(target.name).toString("hex") : "";
  return ["lines", target.type, ...rows, neighbours.indexOf(target), neighbours.length, title];
}
