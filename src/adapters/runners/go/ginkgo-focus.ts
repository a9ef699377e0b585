import path from "node:path";
import { addTo } from "../../../base/groups.ts";
import { escapeRegExp } from "../../../base/text.ts";
import { lineage } from "../../../tree/navigate.ts";
import type { Position, Range } from "../../../tree/types.ts";
import { goData, type Hosted } from "./names.ts";

export type GinkgoRegion = Hosted & { file: string; range: Range };

/** A container or a spec, as Ginkgo reports it. */
export interface Level {
  text: string;
  file: string;
  row: number;
}

/** Narrows Ginkgo to some specs: by the lines of their calls, and by their texts where a line defines more. */
export class GinkgoFocus {
  /** Without a row, all of the file. */
  private readonly places: { file: string; row?: number }[];
  private readonly texts: string[];

  constructor(specs: Position[], regions: GinkgoRegion[]) {
    const written = (spec: Position): Position | undefined =>
      lineage(spec).find((above) => above.range && goData(above).framework);
    this.places = [
      ...specs.map((spec) => ({ file: goData(spec).file ?? spec.path, row: written(spec)?.range?.[0] })),
      ...regions.map(({ file, range }) => ({ file, row: range[0] })),
    ].map(({ file, row }) => ({ file: path.basename(file), row }));
    this.texts = specs.every(hasOwnLine) || regions.length > 0 ? [] : specs.map(textPattern);
  }

  flags(): string[] {
    const rows = new Map<string, (number | undefined)[]>();
    for (const { file, row } of this.places) addTo(rows, file, row);
    const lines = (all: (number | undefined)[]): string =>
      all.includes(undefined) ? "" : `:${all.map((row = 0) => row + 1).join(",")}`;
    return [
      ...[...rows].map(([file, all]) => `-ginkgo.focus-file=[/\\\\]${escapeRegExp(file)}$${lines(all)}`),
      ...this.texts.map((text) => `-ginkgo.focus=(?s)${text}`),
    ];
  }

  /** Ginkgo reports a pending spec whether or not the focus selects it. */
  takes(levels: Level[]): boolean {
    const text = ` ${textOf(levels)}`;
    const isAt = ({ file, row }: Level): boolean =>
      this.places.some((place) => place.file === path.basename(file) && (place.row ?? row) === row);
    return levels.some(isAt) && (!this.texts[0] || this.texts.some((one) => new RegExp(one, "s").test(text)));
  }
}

export const textOf = (levels: Level[]): string => levels.flatMap(({ text }) => text || []).join(" ");

function hasOwnLine(spec: Position): boolean {
  const line = lineage(spec).filter(
    (above) => goData(above).framework && above.range?.[0] === spec.range?.[0],
  );
  const sharesIt = ({ range }: Position): boolean => range?.[0] === spec.range?.[0];
  // Selecting a spec that shares its container's line would run the container's other specs too.
  return !!spec.range && line.length === 1 && spec.parent?.children.filter(sharesIt).length === 1;
}

/** Ginkgo matches the suite's description and all titles, joined by spaces. */
function textPattern(spec: Position): string {
  const { text, title } = goData(spec);
  if (text !== undefined) return ` ${escapeRegExp(text)}$`;
  const titles = lineage(spec)
    .filter((above) => goData(above).framework && !goData(above).title)
    .map(({ name }) => ` ${escapeRegExp(name)}`);
  return titles.toReversed().join("(?: .*)?") + (spec.type === "test" && !title ? "$" : "(?: |$)");
}
