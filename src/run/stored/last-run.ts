import { createHash } from "node:crypto";
import { digest } from "../../base/atomic-file.ts";
import { LineDiff, linesOf } from "../../base/line-diff.ts";
import { readText } from "../../base/project-files.ts";
import { type StoreFormat, WRONG_SHAPE } from "../../store/format.ts";
import { Store } from "../../store/store.ts";
import type { JsonObject } from "../../tree/types.ts";

export interface LastRun {
  id: string;
  args: JsonObject;
  /** Position ids by adapter id, for a run of several positions. */
  selection?: Record<string, string[]>;
  /** Set for a run among unlisted tests. `row` is absent once edits have made it unclear which test was meant. */
  cursor?: { path: string; row?: number };
}

interface StoredLastRun extends LastRun {
  /** A digest of each line of the cursor's file at the time, which lets the row follow later edits. */
  lines?: string;
}

const VERSION = 1;
const SAVE_DELAY_MS = 500;

// lua/neotest/consumers/run/last.lua also reads these files, for the one caller that cannot wait.
const FORMAT: StoreFormat<StoredLastRun> = {
  folder: "last-run",
  noun: "last run",
  version: VERSION,
  nameOf: (cwd) => createHash("sha256").update(cwd).digest("hex").slice(0, 32),
  limits: { bytesEach: 2 ** 20, files: 200 },
  encode: (run) => JSON.stringify({ version: VERSION, ...run }),
  decode({ id, args, selection, cursor, lines }: StoredLastRun) {
    const isIds = (ids: unknown): boolean => Array.isArray(ids) && typeof ids[0] === "string";
    const lists = selection === undefined ? [[id]] : Object.values(selection);
    const isPlaced = cursor === undefined || (typeof cursor.path === "string" && typeof lines === "string");
    if (typeof id !== "string" || typeof args !== "object" || !lists[0] || !lists.every(isIds) || !isPlaced)
      throw new Error(WRONG_SHAPE);
    // Earlier releases stored a bare row, which may be another test's by now.
    const { cursor_row: row, ...others } = args;
    return { id, args: others, selection, cursor: row === undefined ? cursor : { path: id }, lines };
  },
};

/** The editor's last run, and across restarts each working folder's. */
export class LastRuns {
  private readonly store?: Store<StoredLastRun>;
  private latest?: StoredLastRun;

  constructor(stateDir: string | undefined, warn: (message: string) => void) {
    this.store = stateDir ? new Store(FORMAT, { stateDir, delayMs: SAVE_DELAY_MS, warn }) : undefined;
  }

  set(cwd: string, run: LastRun): void {
    const latest = { ...run, lines: run.cursor && lineDigests(run.cursor.path) };
    this.latest = latest;
    this.store?.update(cwd, () => latest);
  }

  /** The cursor's row is that of the file as it is now. */
  get(cwd: string): LastRun | undefined {
    const stored = this.latest ?? this.store?.read(cwd);
    if (!stored) return undefined;
    const { lines = "", cursor, ...run } = stored;
    if (cursor?.row === undefined) return { ...run, cursor };
    const diff = new LineDiff(lines, lineDigests(cursor.path));
    return { ...run, cursor: { path: cursor.path, row: follow(diff, cursor.row) } };
  }

  saveNow(): void {
    this.store?.saveNow();
  }
}

function lineDigests(file: string): string {
  return linesOf(readText(file) ?? "")
    .map((line) => digest(line.trim()).slice(0, 8))
    .join("\n");
}

/** A line that was edited in place counts as the same line. After a larger edit, it may be a different line. */
function follow(diff: LineDiff, row: number): number | undefined {
  const alone = diff.hunks.find(({ from, to }) => from === row && to === row + 1);
  return alone && alone.newTo === alone.newFrom + 1 ? alone.newFrom : diff.forward(row);
}
