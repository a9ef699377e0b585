// Gauges, as coverage-feed.cjs takes them, for the counts of `V8Counters`. A tool's conversion of V8's ranges to
// source lines is too slow to repeat for each test. So it is run once, on ranges whose counts are their own numbers:
// the result tells which range each line takes its count from.
//
// `ranges` are all those that any slice has for the script, as [start, end]. `convert` is given a list of V8's
// functions, and gives the files in Istanbul's format.
const { armKey } = require("./coverage-istanbul.cjs");

/** Tools use 0 and 1 for code that they find no range for, or ignore. */
const FIRST = 2;

function numbered(ranges) {
  return ranges.map(([startOffset, endOffset], index) => ({
    functionName: "",
    isBlockCoverage: true,
    ranges: [{ startOffset, endOffset, count: FIRST + index }],
  }));
}

/** For ast-v8-to-istanbul, where a statement has the count of the place at which it starts. */
async function statementGauge(ranges, convert) {
  const edges = [...new Set(ranges.flat())].sort((a, b) => a - b);
  const pieceAt = new Map(edges.map((edge, index) => [edge, FIRST + index]));
  const files = await convert(numbered(edges.slice(1).map((end, index) => [edges[index], end])));
  const statements = files.flatMap(({ path: file, statementMap, s }) =>
    Object.entries(statementMap).map(([id, { start }]) => ({ file, line: start.line - 1, piece: s[id] })),
  );
  const arms = files.flatMap(({ path: file, branchMap, b }) =>
    Object.entries(branchMap).flatMap(([id, { loc, type, locations }]) =>
      b[id].map((piece, index) => {
        // An `else` that is not written counts as its `if` less the other arm.
        const less = type === "if" && index > 0 && !locations[index]?.start.line ? b[id][index - 1] : 0;
        return { file, arm: armKey(loc.start, type, index), piece: piece + less, less };
      }),
    ),
  );
  return (readings, tally) => {
    const counts = new Float64Array(FIRST + edges.length);
    for (const triples of readings) {
      const own = new Float64Array(counts.length);
      for (let at = 0; at < triples.length; at += 3)
        own.fill(triples[at + 2], pieceAt.get(triples[at]), pieceAt.get(triples[at + 1]));
      for (let piece = 0; piece < own.length; piece++) counts[piece] += own[piece];
    }
    for (const { file, line, piece } of statements)
      if (counts[piece] > 0) tally.line(file, line, counts[piece]);
    for (const { file, arm, piece, less } of arms) if (counts[piece] > counts[less]) tally.arm(file, arm);
  };
}

/** For v8-to-istanbul, where a line has the count of the innermost range that holds all of it. */
async function lineGauge(ranges, convert) {
  const length = ranges.reduce((most, [, end]) => Math.max(most, end), 0);
  const sources = (await convert(numbered(ranges))).map(({ path: file, statementMap, branchMap, b }) => {
    const widths = new Map(Object.values(statementMap).map(({ end }) => [end.line, end.column]));
    const size = [...widths.keys()].reduce((most, line) => Math.max(most, line), 0);
    const spans = new Map();
    for (const [id, { loc }] of Object.entries(branchMap)) {
      const { start, end } = loc;
      const from = start.column <= 0 ? start.line - 1 : start.line;
      const to = end.column >= (widths.get(end.line) ?? 0) ? end.line : end.line - 1;
      spans.set(String(ranges[b[id][0] - FIRST]), { head: start.line - 1, from, to });
    }
    spans.set(`0,${length}`, { head: 0, from: 0, to: size });
    return { file, size, spans };
  });
  return (readings, tally) => {
    for (const { file, size, spans } of sources) {
      const counts = new Float64Array(size);
      for (const triples of readings) addLines(counts, triples, spans);
      for (const [line, count] of counts.entries()) if (count > 0) tally.line(file, line, count, true);
    }
  };
}

function addLines(counts, triples, spans) {
  const own = new Float64Array(counts.length);
  const short = [];
  for (let at = 0; at < triples.length; at += 3) {
    const { head, from, to } = spans.get(`${triples[at]},${triples[at + 1]}`) ?? {};
    if (from < to) own.fill(triples[at + 2], from, to);
    else if (head !== undefined && triples[at + 2] > 0) short.push(head);
  }
  // The tool counts a one-line function with the code around it, which this test need not have run.
  for (const line of short) own[line] ||= 1;
  for (let line = 0; line < own.length; line++) counts[line] += own[line];
}

module.exports = { lineGauge, statementGauge };
