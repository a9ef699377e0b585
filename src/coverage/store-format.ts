import { Footprint } from "./footprint.ts";
import { CoverageModel, type Owner } from "./model.ts";

/** Raise it with any change that an older release could not read, and migrate in `decode`. */
export const COVERAGE_VERSION = 1;

/** Lines, hits (empty where each line ran once) and branches: 32-bit little-endian numbers, in Base64. */
type StoredFootprint = [lines: string, hits: string, branches: string];

interface Stored {
  version: number;
  id: string;
  root: string;
  footprints: StoredFootprint[];
  files: { path: string; text: string; measurable: number; doubtful?: boolean; inexact?: boolean }[];
  /** `ran` alternates between an index into `files` and one into `footprints`. */
  shares: { owners: Owner[]; outside?: true; outdated?: true; ran: number[] }[];
}

export function encode(model: CoverageModel): string {
  const footprints = new Map<Footprint, number>();
  const numberOf = (footprint: Footprint): number =>
    footprints.get(footprint) ?? footprints.set(footprint, footprints.size).size - 1;
  const fileNumbers = new Map([...model.files.keys()].map((path, index) => [path, index]));
  const files = [...model.files].map(([path, { text, measurable, doubtful, inexact }]) => ({
    path,
    text,
    doubtful,
    inexact,
    measurable: numberOf(measurable),
  }));
  const shares = [...model.shares.values()].map((share) => ({
    owners: [...share.owners],
    outside: share.outside || undefined,
    outdated: share.outdated || undefined,
    ran: [...share.footprints].flatMap(([path, footprint]) => [
      fileNumbers.get(path) as number,
      numberOf(footprint),
    ]),
  }));
  const stored: Stored = {
    version: COVERAGE_VERSION,
    id: model.id,
    root: model.root,
    footprints: [...footprints.keys()].map(({ lines, hits, branches }) => [
      pack(lines),
      pack(hits),
      pack(branches),
    ]),
    files,
    shares,
  };
  return JSON.stringify(stored);
}

/** Throws if it has the wrong shape. */
export function decode(stored: Stored): CoverageModel {
  const model = new CoverageModel(string(stored.id), string(stored.root));
  const footprints = stored.footprints.map(
    ([lines, hits, branches]) =>
      new Footprint(unpack(lines), hits ? unpack(hits) : undefined, unpack(branches)),
  );
  for (const { path, text: source, measurable, doubtful, inexact } of stored.files) {
    model.files.set(string(path), {
      text: string(source),
      measurable: at(footprints, measurable),
      doubtful,
      inexact,
      shares: new Set(),
    });
  }
  for (const { owners, outside = false, outdated = false, ran } of stored.shares) {
    const own = new Map<string, Footprint>();
    for (let index = 0; index < ran.length; index += 2) {
      own.set(at(stored.files, ran[index]).path, at(footprints, ran[index + 1]));
    }
    const checked = owners.map(({ id, path }) => ({ id: string(id), path: string(path) }));
    model.put({ owners: checked, outside, outdated, footprints: own });
  }
  return model;
}

function pack(numbers: Uint32Array | undefined): string {
  return numbers
    ? Buffer.from(numbers.buffer, numbers.byteOffset, numbers.byteLength).toString("base64")
    : "";
}

function unpack(text: string): Uint32Array {
  return text === ""
    ? Footprint.NONE.lines
    : new Uint32Array(Uint8Array.from(Buffer.from(text, "base64")).buffer);
}

function string(value: unknown): string {
  if (typeof value !== "string") throw new Error("its contents have the wrong shape");
  return value;
}

function at<Item>(list: Item[], index: number | undefined): Item {
  const item = list[index ?? -1];
  if (item === undefined) throw new Error("its contents have the wrong shape");
  return item;
}
