import { type StoreFormat, WRONG_SHAPE } from "../../store/format.ts";
import type { PastOutcome } from "../../tree/node.ts";
import type { JsonObject, Result } from "../../tree/types.ts";

const VERSION = 1;
const MAX_SUITE_BYTES = 8 * 2 ** 20;

export interface StoredPosition {
  id: string;
  /** Set for a position that only a run or a collection can find. */
  learned?: { parent: string; type: "namespace" | "test"; name: string; data?: JsonObject };
  result?: Result;
  /** The last run that covered this position did not run it. */
  omitted?: boolean;
  history?: PastOutcome[];
}

/** The stored results of a file. A folder is stored the same way, with only its own result. */
export interface StoredFile {
  path: string;
  /** The stored form of `TreeNode.reportedByRunner`: only a run found this file, so discovery will not. */
  vouched?: boolean;
  /** Parents come before their children. */
  positions: StoredPosition[];
}

/** One suite's results, by path. The files that changed longest ago come first, and are dropped first. */
export type StoredFiles = Map<string, StoredFile>;

export const RESULTS_FORMAT: StoreFormat<StoredFiles> = {
  folder: "results",
  noun: "results",
  version: VERSION,
  limits: { files: 200 },
  encode(files, adapter) {
    const head = `{"version":${VERSION},"adapter":${JSON.stringify(adapter)}`;
    return `${head},"files":[\n${newestThatFit([...files.values()]).join(",\n")}\n]}\n`;
  },
  decode({ files }: { files: StoredFile[] }) {
    if (!isListOf(files, isFile)) throw new Error(WRONG_SHAPE);
    return new Map(files.map((file) => [file.path, file]));
  },
};

/** The newest files that fit the size limit. Histories get only the room that results leave. */
function newestThatFit(files: StoredFile[]): string[] {
  const kept = new Map<StoredFile, string>();
  let room = MAX_SUITE_BYTES;
  const offer = (file: StoredFile, text: string): void => {
    const before = kept.get(file);
    const size = Buffer.byteLength(text) + (before ? -Buffer.byteLength(before) : 2);
    if (size > room) return;
    room -= size;
    kept.set(file, text);
  };
  for (const file of files.reverse()) {
    const positions = file.positions.map((position) => ({ ...position, history: undefined }));
    offer(file, JSON.stringify({ ...file, positions }));
  }
  for (const file of kept.keys()) offer(file, JSON.stringify(file));
  return [...kept.values()].reverse();
}

function isListOf<Item>(value: Item[] | undefined, check: (item: Item) => boolean): boolean {
  return Array.isArray(value) && value.every((item) => item && check(item));
}

function isFile(file: StoredFile): boolean {
  return typeof file.path === "string" && isListOf(file.positions, isPosition);
}

const STATUSES = ["passed", "failed", "skipped"];

function isOutcome(outcome: PastOutcome): boolean {
  return STATUSES.includes(outcome[0]) && typeof (outcome[1] ?? 0) === "number" && outcome.length === 4;
}

function isPosition({ id, learned, result, history }: StoredPosition): boolean {
  const placed =
    learned === undefined ||
    (typeof learned?.parent === "string" &&
      typeof learned.name === "string" &&
      ["namespace", "test"].includes(learned.type));
  const settled =
    result === undefined ||
    (STATUSES.includes(result?.status) &&
      (result.errors === undefined || isListOf(result.errors, (error) => typeof error.message === "string")));
  return (
    typeof id === "string" && placed && settled && (history === undefined || isListOf(history, isOutcome))
  );
}
