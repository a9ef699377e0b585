// Istanbul's format, in which every JavaScript coverage tool gives its result.
const { SourceMap } = require("node:module");
const path = require("node:path");
const { fileURLToPath } = require("node:url");

/** The share of a script's statements that must be found in the tool's result, which drops those that it cannot map. */
const LEAST_AGREEMENT = 0.8;

const placeKey = ({ line, column }) => `${line}:${column}`;

/** Names one arm of a branch, by its place in the source. */
const armKey = (start, type, arm) => `${placeKey(start)}:${type}:${arm}`;

/** A file's hits by zero-based line, where its statements start, and each arm's line and number in that line. */
function totalOf({ statementMap, s, branchMap, b }) {
  const hits = new Map();
  for (const [id, { start }] of Object.entries(statementMap))
    hits.set(start.line - 1, Math.max(hits.get(start.line - 1) ?? 0, s[id]));
  const [arms, used] = [new Map(), new Map()];
  const inOrder = Object.entries(branchMap).sort(([, x], [, y]) => x.loc.start.column - y.loc.start.column);
  for (const [id, { loc, type }] of inOrder) {
    const line = loc.start.line - 1;
    for (const [arm, count] of b[id].entries()) {
      const key = armKey(loc.start, type, arm);
      const number = used.get(line) ?? 0;
      used.set(line, number + 1);
      arms.set(arms.has(key) ? `${key}:${number}` : key, { line, number, taken: count > 0 });
    }
  }
  return { hits, arms, starts: new Set(Object.values(statementMap).map(({ start }) => placeKey(start))) };
}

/** Gives the source's file and position for a position in the code that was instrumented. */
function tracerOf(file, inputSourceMap) {
  if (!inputSourceMap) return (start) => ({ file: path.normalize(file), start });
  const map = new SourceMap(inputSourceMap);
  const sourceOf = (name) => {
    if (!name) return file;
    if (name.startsWith("file://")) return fileURLToPath(name);
    return path.resolve(path.dirname(file), inputSourceMap.sourceRoot ?? "", name);
  };
  return ({ line, column }) => {
    const last = map.findEntry(line - 1, Number.MAX_SAFE_INTEGER);
    if (last.generatedLine !== line - 1) return undefined;
    // As Istanbul does: the line's mapping at or before the column, else its first.
    let entry = map.findEntry(line - 1, column);
    for (let next = column + 1; entry.generatedLine !== line - 1; next++)
      entry = map.findEntry(line - 1, next);
    const start = { line: entry.originalLine + 1, column: entry.originalColumn };
    return { file: sourceOf(entry.originalSource), start };
  };
}

/**
 * The tracer that agrees best with the tool's result. Having no tracer is better than one that leads to the wrong
 * lines.
 */
function bestTracer(script, totals, mapsOf) {
  const maps = script.inputSourceMap ? [script.inputSourceMap] : [...mapsOf(script.path), undefined];
  const ranked = maps.map((map) => {
    const trace = tracerOf(script.path, map);
    const places = Object.values(script.statementMap).flatMap(({ start }) => trace(start) ?? []);
    const found = places.filter(({ file, start }) => totals.get(file)?.starts.has(placeKey(start)));
    return { trace, agreement: found.length / (places.length || 1) };
  });
  return ranked
    .sort((a, b) => b.agreement - a.agreement)
    .find(({ agreement }) => agreement >= LEAST_AGREEMENT)?.trace;
}

/** The gauge, as coverage-feed.cjs takes it, of a script that `IstanbulCounters` saved. */
function istanbulGauge(script, totals, mapsOf = () => []) {
  const trace = bestTracer(script, totals, mapsOf);
  if (!trace) return undefined;
  const counters = [
    ...Object.values(script.statementMap).map(({ start }) => trace(start)),
    ...Object.values(script.branchMap).flatMap(({ loc, type, locations }) => {
      const place = trace(loc.start);
      return locations.map((_, arm) => place && { file: place.file, arm: armKey(place.start, type, arm) });
    }),
  ];
  return (counts, tally) => {
    for (let at = 0; at < counts.length; at += 2) {
      const { file, start, arm } = counters[counts[at]] ?? {};
      if (arm) tally.arm(file, arm);
      else if (file) tally.line(file, start.line - 1, counts[at + 1]);
    }
  };
}

module.exports = { armKey, istanbulGauge, totalOf };
