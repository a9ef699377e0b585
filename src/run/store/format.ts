import type { PastOutcome } from "../../tree/node.ts";
import type { JsonObject, Result } from "../../tree/types.ts";

/** Raise it with any change that an older release could not read, and migrate in `parseStored`. */
export const STORE_VERSION = 1;

export interface StoredPosition {
  id: string;
  /** Set for a position that only a run or a collection can find. */
  learned?: { parent: string; type: "namespace" | "test"; name: string; data?: JsonObject };
  result?: Result;
  /** The last run that covered it left it out. */
  omitted?: boolean;
  history?: PastOutcome[];
}

/** Or a folder, with only its own result. */
export interface StoredFile {
  path: string;
  /** Only a run has found it, so discovery will not. */
  vouched?: boolean;
  /** Parents come before their children. */
  positions: StoredPosition[];
}

/** One suite's results. The files that changed longest ago come first, and are the first to be dropped. */
export interface Stored {
  version: number;
  adapter: string;
  files: StoredFile[];
}

export class NewerFormat extends Error {}

/** Throws if the text is not a store that this release can read. */
export function parseStored(text: string): Stored {
  const stored = JSON.parse(text.replace(/^\uFEFF/, ""));
  if (stored?.version > STORE_VERSION) throw new NewerFormat(`its format is version ${stored.version}`);
  if (stored?.version !== STORE_VERSION) throw new Error("it has no known version");
  if (!isListOf(stored.files, isFile)) throw new Error("its contents have the wrong shape");
  return stored;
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
