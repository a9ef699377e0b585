import { LineSet } from "./line-set.ts";
import { CoverageModel, type Owner } from "./model.ts";

/** Raise it with any change that an older release could not read, and migrate in `decode`. */
export const COVERAGE_VERSION = 1;

/** Lines, hits (empty where each line ran once) and branches: 32-bit little-endian numbers, in Base64. */
type StoredLineSet = [lines: string, hits: string, branches: string];

/** On disk, `footprints` holds the line sets and `shares` holds the `TestCoverage` entries. */
interface Stored {
  version: number;
  id: string;
  root: string;
  footprints: StoredLineSet[];
  files: { path: string; text: string; measurable: number; doubtful?: boolean; inexact?: boolean }[];
  /** `ran` alternates between an index into `files` and one into `footprints`. */
  shares: { owners: Owner[]; outside?: true; outdated?: true; ran: number[] }[];
}

export function encode(model: CoverageModel): string {
  const lineSets = new Map<LineSet, number>();
  const numberOf = (lineSet: LineSet): number =>
    lineSets.get(lineSet) ?? lineSets.set(lineSet, lineSets.size).size - 1;
  const fileNumbers = new Map([...model.files.keys()].map((path, index) => [path, index]));
  const files = [...model.files].map(([path, { text, measurable, doubtful, inexact }]) => ({
    path,
    text,
    doubtful,
    inexact,
    measurable: numberOf(measurable),
  }));
  const entries = [...model.entries.values()].map((entry) => ({
    owners: [...entry.owners],
    outside: entry.outside || undefined,
    outdated: entry.outdated || undefined,
    ran: [...entry.lineSets].flatMap(([path, lineSet]) => [
      fileNumbers.get(path) as number,
      numberOf(lineSet),
    ]),
  }));
  const stored: Stored = {
    version: COVERAGE_VERSION,
    id: model.id,
    root: model.root,
    footprints: [...lineSets.keys()].map(({ lines, hits, branches }) => [
      pack(lines),
      pack(hits),
      pack(branches),
    ]),
    files,
    shares: entries,
  };
  return JSON.stringify(stored);
}

/** Throws if it has the wrong shape. */
export function decode(stored: Stored): CoverageModel {
  const model = new CoverageModel(string(stored.id), string(stored.root));
  const lineSets = stored.footprints.map(
    ([lines, hits, branches]) =>
      new LineSet(unpack(lines), hits ? unpack(hits) : undefined, unpack(branches)),
  );
  for (const { path, text: source, measurable, doubtful, inexact } of stored.files) {
    model.files.set(string(path), {
      text: string(source),
      measurable: at(lineSets, measurable),
      doubtful,
      inexact,
      entries: new Set(),
    });
  }
  for (const { owners, outside = false, outdated = false, ran } of stored.shares) {
    const own = new Map<string, LineSet>();
    for (let index = 0; index < ran.length; index += 2) {
      own.set(at(stored.files, ran[index]).path, at(lineSets, ran[index + 1]));
    }
    const checked = owners.map(({ id, path }) => ({ id: string(id), path: string(path) }));
    model.put({ owners: checked, outside, outdated, lineSets: own });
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
    ? LineSet.NONE.lines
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
