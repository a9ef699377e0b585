import { readFileSync } from "node:fs";
import path from "node:path";
import type { ActiveAdapters } from "../adapters/active-adapters.ts";
import type { Claim, FileList } from "../adapters/contract.ts";
import { projectSettings } from "../adapters/settings.ts";
import { digest } from "../base/atomic-file.ts";
import { isWithin } from "../base/paths.ts";
import { type StoreFormat, WRONG_SHAPE } from "../store/format.ts";
import { Store } from "../store/store.ts";
import { statOf } from "./stamp.ts";
import { suiteId } from "./suites.ts";

/** The files that a runner said it collects. */
interface Listing {
  configs: string[];
  /** A digest of the configs and options under which the runner answered. */
  key: string;
  collected: Set<string>;
  /**
   * Files that existed at the time and that the runner left out. The listing says nothing about files created later.
   */
  left: Set<string>;
}

type Stored = Pick<Listing, "configs" | "key"> & Record<"collected" | "left", string[]>;

const FORMAT: StoreFormat<Listing> = {
  folder: "collected",
  noun: "list of test files",
  version: 1,
  gzip: true,
  limits: { files: 500 },
  encode: ({ configs, key, collected, left }) =>
    JSON.stringify({ version: 1, configs, key, collected: [...collected], left: [...left] }),
  decode({ configs, key, collected, left }: Stored) {
    const isPaths = (list: unknown): boolean =>
      Array.isArray(list) && list.every((one) => typeof one === "string");
    if (![configs, collected, left].every(isPaths)) throw new Error(WRONG_SHAPE);
    return { configs, key, collected: new Set(collected), left: new Set(left) };
  },
};

/** The files that each suite's runner says it collects, cached for as long as the suite's config stays the same. */
export class CollectedFiles {
  private readonly store: Store<Listing>;
  private readonly listings = new Map<string, Listing | undefined>();
  private readonly claimed = new Map<string, Set<string>>();
  /** The suites whose runner has answered since the host started. */
  private readonly answered = new Set<string>();

  /** `outdated` is told of a suite that has a new file or a changed config. */
  constructor(
    cacheDir: string,
    private readonly events: { outdated(suite: string): void; log(message: string): void },
  ) {
    this.store = new Store(FORMAT, { stateDir: cacheDir, delayMs: 500, warn: events.log });
  }

  /** Undefined if the runner has not been asked since the file was created or the config changed. */
  collects(adapters: ActiveAdapters, name: string, root: string, file: string): boolean | undefined {
    const listing = this.current(adapters, name, root);
    return listing?.collected.has(file) || (listing?.left.has(file) ? false : undefined);
  }

  /** Corrects an adapter's claim: the runner's listing overrules what the adapter guessed from the file's name. */
  correct(adapters: ActiveAdapters, name: string, file: string, claim: Claim): Claim {
    const { root } = claim;
    if (root === undefined) return claim;
    const id = suiteId(name, root);
    const claimed = this.claimed.get(id) ?? new Set();
    const collects = this.collects(adapters, name, root, file);
    if (collects === undefined && !claimed.has(file)) this.events.outdated(id);
    this.claimed.set(id, claimed.add(file));
    if (collects === undefined || collects === !claim.onlyOnRequest) return claim;
    const reason = collects
      ? "its runner collects it"
      : `${claim.reason}, though its runner does not collect it`;
    return { ...claim, reason, onlyOnRequest: !collects };
  }

  /** The claimed files that are on disk. */
  claimedIn(name: string, root: string): string[] {
    return [...(this.claimed.get(suiteId(name, root)) ?? [])].filter((file) => statOf(file));
  }

  /** Whether the runner has nothing new to say. A file that came and went, such as its own temporary one, is not new. */
  isUpToDate(adapters: ActiveAdapters, name: string, root: string): boolean {
    const id = suiteId(name, root);
    if (!this.answered.has(id) || !this.current(adapters, name, root)) return false;
    return [...(this.claimed.get(id) ?? [])].every(
      (file) => this.collects(adapters, name, root, file) !== undefined || !statOf(file),
    );
  }

  /** The collected files at or below a path. A search may miss them, for example in a hidden folder. */
  within(adapters: ActiveAdapters, only: string): string[] {
    return [...this.listings.keys()].flatMap((id) => {
      const [name, root] = [id.slice(0, id.indexOf(":")), id.slice(id.indexOf(":") + 1)];
      if (!isWithin(only, root) && !isWithin(root, only)) return [];
      return [...(this.current(adapters, name, root)?.collected ?? [])].filter((file) =>
        isWithin(file, only),
      );
    });
  }

  /** `present` are the claimed files that were on disk while the runner looked. */
  record(
    adapters: ActiveAdapters,
    name: string,
    root: string,
    { files, configs }: FileList,
    present: string[],
  ): void {
    const collected = new Set(files.filter((file) => isWithin(file, root)));
    const left = new Set(present.filter((file) => !collected.has(file)));
    adapters.files.forget();
    const listing = { configs, key: keyOf(adapters, name, root, configs), collected, left };
    this.listings.set(suiteId(name, root), listing);
    this.answered.add(suiteId(name, root));
    this.store.update(suiteId(name, root), () => listing);
  }

  /** Reads the listing that an earlier start stored, unless a listing is loaded already. */
  restore(name: string, root: string): Listing | undefined {
    const id = suiteId(name, root);
    if (!this.listings.has(id)) this.listings.set(id, this.store.read(id));
    return this.listings.get(id);
  }

  saveNow(): void {
    this.store.saveNow();
  }

  private current(adapters: ActiveAdapters, name: string, root: string): Listing | undefined {
    const id = suiteId(name, root);
    return adapters.files.memo(`collected\0${id}`, () => {
      const listing = this.restore(name, root);
      if (!listing || listing.key === keyOf(adapters, name, root, listing.configs)) return listing;
      this.events.outdated(id);
      return undefined;
    });
  }
}

/** The root's own config files count too, since a new config may replace those that the listing names. */
function keyOf(adapters: ActiveAdapters, name: string, root: string, configs: string[]): string {
  const pattern = adapters.at(root).find((one) => one.name === name)?.adapter.configFiles;
  const own = [...adapters.files.list(root)].flatMap((entry) =>
    pattern?.test(entry) ? path.join(root, entry) : [],
  );
  const contents = [...new Set([...configs, ...own])].sort().map((file) => [file, contentOf(file)]);
  // Lua gives a table's keys in any order.
  const options = JSON.stringify(projectSettings(adapters.settings, root).builtin[name], (_, value) =>
    value?.constructor === Object ? Object.entries(value).sort() : value,
  );
  return digest(JSON.stringify([contents, options]));
}

function contentOf(file: string): string | undefined {
  try {
    return digest(readFileSync(file));
  } catch {
    return undefined;
  }
}
