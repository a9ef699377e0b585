import { Store } from "../store/store.ts";
import type { CoverageModel } from "./model.ts";
import { COVERAGE_VERSION, decode, encode } from "./store-format.ts";

/** Long enough that live testing does not write the whole store at each save. */
const SAVE_DELAY_MS = 5000;

/** Keeps each suite's coverage across restarts, by adapter id. */
export class CoverageStore extends Store<CoverageModel> {
  constructor(stateDir: string, warn: (message: string) => void) {
    super(
      {
        folder: "coverage",
        noun: "coverage",
        version: COVERAGE_VERSION,
        gzip: true,
        limits: { bytesEach: 64 * 2 ** 20, bytesInAll: 256 * 2 ** 20 },
        encode,
        decode,
      },
      { stateDir, delayMs: SAVE_DELAY_MS, warn },
    );
  }
}
