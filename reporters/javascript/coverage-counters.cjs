// Reads a coverage tool's counters inside a worker. `take` gives what has run since it was last called:
// `counts` for each script, and whether a script was `loaded`.
const { createHash } = require("node:crypto");
const { existsSync, mkdirSync, writeFileSync } = require("node:fs");
const path = require("node:path");
const { fileURLToPath } = require("node:url");

const TAKE = "Profiler.takePreciseCoverage";

/** Where the workers leave the data that is needed to read a script's counts. */
const scriptFile = (dir, key) => path.join(dir, `${createHash("sha1").update(key).digest("hex")}.script`);

function saveScript(dir, key, script) {
  const file = scriptFile(dir, key);
  if (existsSync(file)) return;
  mkdirSync(dir, { recursive: true });
  writeFileSync(file, JSON.stringify(script));
}

/** One file can be compiled in several ways in one run, and its length tells those apart. */
const v8Key = (url, length) => `${url.startsWith("file://") ? fileURLToPath(url) : url}#${length}`;

/** The range of a whole script, which V8 reports when the script has been evaluated. */
const wholeRange = ({ functions }) =>
  functions.find(({ functionName, ranges }) => functionName === "" && ranges[0].startOffset === 0)?.ranges[0];

/** A script's counts are pairs of a counter's number and its increase: statements first, then each branch's arms. */
class IstanbulCounters {
  known = new WeakMap();

  /** `files` gives the global in which instrumented code counts. */
  constructor(dir, files) {
    this.dir = dir;
    this.files = files;
  }

  take() {
    const taken = { counts: {}, loaded: false };
    for (const file of Object.values(this.files() ?? {})) {
      taken.loaded ||= !this.known.has(file);
      const { key, statements, branches, before } = this.known.get(file) ?? this.meet(file);
      const { s, b } = file;
      const grown = [];
      let number = 0;
      const read = (count) => {
        if (count > before[number]) grown.push(number, count - before[number]);
        before[number++] = count;
      };
      for (const id of statements) read(s[id]);
      for (const id of branches) for (const count of b[id]) read(count);
      if (grown.length > 0) taken.counts[key] = grown;
    }
    return taken;
  }

  meet(file) {
    const { statementMap, branchMap, inputSourceMap } = file;
    const key = `${file.path}#${file.hash}`;
    saveScript(this.dir, key, { path: file.path, statementMap, branchMap, inputSourceMap });
    const [statements, branches] = [statementMap, branchMap].map((map) => Object.keys(map).map(Number));
    const before = new Float64Array(statements.length + Object.values(file.b).flat().length);
    this.known.set(file, { key, statements, branches, before });
    return this.known.get(file);
  }
}

/**
 * A script's counts are lists of triples: start, end and count, outer ranges first. V8 resets its counters when they are
 * read, so the tool must be given `total` in place of its own reading.
 */
class V8Counters {
  keys = new Map();
  readings = [];
  pending = { counts: {}, loaded: false };

  /** `post` is that of an inspector session which has started precise coverage; `merge` is the tool's own. */
  constructor(post, merge) {
    this.post = post;
    this.merge = merge;
  }

  take() {
    this.read();
    const taken = this.pending;
    this.pending = { counts: {}, loaded: false };
    return taken;
  }

  /** All that has run since the last total, as V8 would have given it. */
  total() {
    this.read();
    return this.merge([{ result: [] }, { result: this.readings.splice(0) }]);
  }

  read() {
    let scripts = [];
    // A session answers its own thread at once.
    this.post(TAKE, (_error, answer) => {
      scripts = answer?.result ?? [];
    });
    for (const script of scripts) {
      const { scriptId, url, functions } = script;
      if (!url.startsWith("file://") || url.includes("/node_modules/")) continue;
      this.readings.push(script);
      const whole = this.keys.has(scriptId) ? undefined : wholeRange(script);
      if (whole) this.keys.set(scriptId, v8Key(url, whole.endOffset));
      const key = this.keys.get(scriptId);
      if (!key) continue;
      this.pending.loaded ||= whole !== undefined;
      // A module that was evaluated again is a second script with the same key.
      this.pending.counts[key] ??= [];
      this.pending.counts[key].push(
        functions.flatMap(({ ranges }) =>
          ranges.flatMap((one) => [one.startOffset, one.endOffset, one.count]),
        ),
      );
    }
  }
}

module.exports = { IstanbulCounters, TAKE, V8Counters, saveScript, scriptFile, v8Key, wholeRange };
