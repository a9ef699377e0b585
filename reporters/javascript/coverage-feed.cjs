// Turns a tool's result and the workers' slices into coverage events. The result decides which lines count and
// which ran; the slices only say who ran them. What no slice accounts for is given as outside any test.
//
// A gauge reads one script's counts in a slice: `gauge(counts, tally)` calls `tally.line` and `tally.arm`.
const { existsSync, readdirSync, readFileSync } = require("node:fs");
const path = require("node:path");
const { scriptFile } = require("./coverage-counters.cjs");
const { istanbulGauge, totalOf } = require("./coverage-istanbul.cjs");
const { emit } = require("./events.cjs");

/** Keeps an event well below the longest line that the host reads. */
const SOURCES_PER_EVENT = 50;

const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));

function* recordsIn(dir) {
  for (const name of existsSync(dir) ? readdirSync(dir) : []) {
    let record;
    try {
      record = name.endsWith(".slices") && readJson(path.join(dir, name));
    } catch {
      // The slice's worker was killed while it wrote.
    }
    if (record) yield record;
  }
}

function savedScript(dir, key) {
  return existsSync(scriptFile(dir, key)) ? readJson(scriptFile(dir, key)) : undefined;
}

/** For each script that V8 counted, the different ranges of all slices. */
function v8RangesIn(dir) {
  const scripts = new Map();
  for (const { slices } of recordsIn(dir)) {
    for (const [key, readings] of slices.flatMap(({ counts }) => Object.entries(counts))) {
      const ranges = scripts.get(key) ?? scripts.set(key, new Map()).get(key);
      for (const triples of readings)
        for (let at = 0; at < triples.length; at += 3)
          ranges.set(`${triples[at]},${triples[at + 1]}`, [triples[at], triples[at + 1]]);
    }
  }
  return new Map([...scripts].map(([key, ranges]) => [key, [...ranges.values()]]));
}

/** The lines and branches that one slice ran, limited to those that the tool's result says ran. */
class Tally {
  files = new Map();

  constructor(totals) {
    this.totals = totals;
  }

  /** `withArms` is for a tool whose branches are only V8's ranges, which differ from slice to slice. */
  line(file, line, count, withArms = false) {
    const total = this.totals.get(file);
    if (!(total?.hits.get(line) > 0)) return;
    const { hits, arms } = this.of(file);
    hits.set(line, Math.max(hits.get(line) ?? 0, count));
    total.unclaimed.hits.delete(line);
    if (withArms) for (const arm of total.takenAt.get(line) ?? []) this.claim(total, arms, arm);
  }

  arm(file, key) {
    const total = this.totals.get(file);
    if (total?.arms.get(key)?.taken) this.claim(total, this.of(file).arms, total.arms.get(key));
  }

  claim(total, arms, arm) {
    arms.add(arm);
    total.unclaimed.arms.delete(arm);
  }

  of(file) {
    return this.files.get(file) ?? this.files.set(file, { hits: new Map(), arms: new Set() }).get(file);
  }
}

function accountOf(file) {
  const { hits, arms, starts } = totalOf(file);
  const taken = [...arms.values()].filter((arm) => arm.taken);
  const takenAt = new Map();
  for (const arm of taken) takenAt.set(arm.line, [...(takenAt.get(arm.line) ?? []), arm]);
  const unclaimed = { hits: new Map([...hits].filter(([, count]) => count > 0)), arms: new Set(taken) };
  return { hits, arms, starts, takenAt, unclaimed };
}

function send(event, files) {
  const sources = [...files].map(([file, { hits, arms }]) => ({
    path: file,
    lines: [...hits.keys()],
    hits: event.event === "covered" ? [...hits.values()] : undefined,
    branches: [...arms.values()].map(({ line, number }) => [line, number]),
  }));
  for (let at = 0; at < sources.length; at += SOURCES_PER_EVENT)
    emit({ ...event, sources: sources.slice(at, at + SOURCES_PER_EVENT) });
}

function ownersOf({ file, shared }, { tests, wide }) {
  const address = (detail) => ({ file, names: [], detail });
  if (tests.length > 0 && !wide) return { by: tests.map(address) };
  if (shared) return {};
  return tests.length > 0 ? { by: [...tests.map(address), address()] } : { by: address(), outside: true };
}

/**
 * `files` are the tool's result, in Istanbul's format. `gauges` are those for V8's scripts, by key; without them,
 * the slices are Istanbul's, and `mapsOf` gives any source maps that its counters lack. `revise` may change a test
 * file's record before it is read.
 */
function feed(dir, files, { gauges, mapsOf, revise } = {}) {
  const theirs = files.filter((file) => path.dirname(file.path) !== __dirname && !file.path.startsWith(dir));
  const totals = new Map(theirs.map((file) => [path.normalize(file.path), accountOf(file)]));
  const known = gauges ?? new Map();
  const gaugeOf = (key) => {
    if (!gauges && !known.has(key)) known.set(key, istanbulGauge(savedScript(dir, key), totals, mapsOf));
    return known.get(key);
  };
  send({ event: "measurable" }, totals);
  for (const record of recordsIn(dir)) {
    revise?.(record);
    for (const slice of record.slices) {
      const tally = new Tally(totals);
      for (const [key, counts] of Object.entries(slice.counts)) gaugeOf(key)?.(counts, tally);
      send({ event: "covered", ...ownersOf(record, slice) }, tally.files);
    }
  }
  const rest = [...totals].map(([file, { unclaimed }]) => [file, unclaimed]);
  send(
    { event: "covered" },
    rest.filter(([, { hits, arms }]) => hits.size + arms.size > 0),
  );
}

/** Coverage is never worth a failed run. */
async function guarded(work) {
  try {
    await work();
  } catch (error) {
    emit({ event: "no_coverage", message: `Coverage could not be read: ${error?.message ?? error}` });
  }
}

module.exports = { feed, guarded, savedScript, v8RangesIn };
