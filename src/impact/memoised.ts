import { Footprint } from "../coverage/footprint.ts";
import type { CoverageModel, Share } from "../coverage/model.ts";
import type { FunctionSpan } from "../discovery/functions.ts";
import { Calls } from "./calls.ts";
import type { Functions } from "./functions.ts";
import { type Keeper, keepersIn, MEMOISER } from "./keeping.ts";
import { Source, type Text } from "./source.ts";

/** A function, and the shares that ran the part of it in question. */
export interface Site {
  path: string;
  span: FunctionSpan;
  witnesses: Share[];
  /** The witnesses' test files and helpers that are not measured, by path. They may have run any of those. */
  unmeasured: ReadonlyMap<string, Text>;
}

/** Who may use what some code gave without running it. */
export interface Beneficiaries {
  /** They ran a function that hands it out. */
  shares: Set<Share>;
  /** Each has a memoised function or a module's body that leads to it, whose users coverage cannot see. */
  files: Set<string>;
}

const CALLS = /^(?!\s*class\b)[\s\S]*\w\(|^\s*@/;

type Reading = { source: Source; keepers: Keeper[] };
const readings = new WeakMap<Text, Reading>();

/** Finds the caches that the witnesses filled and that can lead to the function, and then those of their users. */
export async function beneficiariesOf(
  model: CoverageModel,
  functions: Functions,
  site: Site,
): Promise<Beneficiaries> {
  const found: Beneficiaries = { shares: new Set(), files: new Set() };
  const witnesses = new Set(site.witnesses);
  for (let known = 0; known < witnesses.size; ) {
    const isFirst = known === 0;
    known = witnesses.size;
    const rows = rowsOf(witnesses);
    const ran = (path: string, first: number, last: number): boolean =>
      rows.get(path)?.touches(first, last) ?? site.unmeasured.has(path);
    const read: Reading[] = [];
    for (const [path, file] of [...model.files, ...site.unmeasured])
      if (rows.has(path) || site.unmeasured.has(path) || MEMOISER.test(file.text))
        read.push(await readingOf(path, file, functions));
    const sources = read.map(({ source }) => source);
    const [calls, written] = [
      new Calls(sources, ran, site, "possible"),
      new Calls(sources, ran, site, "written"),
    ];

    for (const { source, keepers } of read) {
      const { path } = source;
      if (site.unmeasured.has(path)) {
        // A named maker, such as a class, is taken to be called for each test; a `describe` is not.
        const lasting = keepers.filter(({ eager, maker }) => !eager && !maker?.name).map(({ code }) => code);
        if (calls.leadToSite(source, lasting)) found.files.add(path);
        continue;
      }
      // A module that a test is the first to import runs once, for all that follow. It makes objects of
      // many kinds, so nearly anything would be possible.
      const onImport = source.definitions.filter(
        ({ span, top, last }) => !span && ran(path, top, top) && CALLS.test(source.text(top, last)),
      );
      if (isFirst && written.leadToSite(source, onImport)) found.files.add(path);
      for (const { code, filling, readers, maker, given } of keepers) {
        if (filling && !ran(path, ...filling)) continue;
        if (maker && filling && isPrivate(model, path, maker, filling, witnesses)) continue;
        if (!given && !calls.leadToSite(source, [code])) continue;
        if (!readers) found.files.add(path);
        for (const { first, last } of readers ?? [])
          for (const share of model.sharesAt(path, first, last)) found.shares.add(share);
      }
    }
    for (const share of found.shares) if (!share.outside) witnesses.add(share);
  }
  return found;
}

/** Whether each witness filled only what it made itself. Where it also keeps that, another keeper shows it. */
function isPrivate(
  model: CoverageModel,
  path: string,
  { first, last }: FunctionSpan,
  filling: readonly [number, number],
  witnesses: ReadonlySet<Share>,
): boolean {
  const makers = new Set(model.sharesAt(path, first, last));
  const fillers = model.sharesAt(path, ...filling).filter((share) => witnesses.has(share));
  return ![...makers].some(({ outside }) => outside) && fillers.every((share) => makers.has(share));
}

/** All that the shares ran, by file. */
function rowsOf(shares: Iterable<Share>): Map<string, Footprint> {
  const byFile = new Map<string, Set<Footprint>>();
  for (const { footprints } of shares) {
    for (const [path, footprint] of footprints)
      byFile.set(path, (byFile.get(path) ?? new Set()).add(footprint));
  }
  const joined = (all: Set<Footprint>): Footprint =>
    Footprint.of({ lines: [...all].flatMap(({ lines }) => [...lines]) });
  return new Map([...byFile].map(([path, all]) => [path, joined(all)]));
}

async function readingOf(path: string, file: Text, functions: Functions): Promise<Reading> {
  if (!readings.has(file)) {
    const source = new Source(path, file.text, await functions.in(path, file.text));
    readings.set(file, { source, keepers: keepersIn(source) });
  }
  return readings.get(file) as Reading;
}
