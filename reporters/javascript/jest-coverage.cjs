// Records which of a file's tests ran what, for both of Jest's coverage providers.
const { readFileSync } = require("node:fs");
const { IstanbulCounters, V8Counters, saveScript, v8Key, wholeRange } = require("./coverage-counters.cjs");
const { feed, savedScript, v8RangesIn } = require("./coverage-feed.cjs");
const { Recorder } = require("./coverage-recorder.cjs");
const { lineGauge } = require("./coverage-v8.cjs");
const { plan } = require("./events.cjs");
const { coverageLibrary, v8Instrumenter } = require("./jest-internals.cjs");

/** The key under which the workers say that they used V8, and where its converter is. */
const CONVERTER = "v8-to-istanbul";

function v8Counters(dir, { rootDir }, runtime) {
  const instrumenter = v8Instrumenter(runtime);
  const [merger, converter] = ["@bcoe/v8-coverage", CONVERTER].map((name) => coverageLibrary(rootDir, name));
  if (!instrumenter || !merger || !converter) return undefined;
  saveScript(dir, CONVERTER, converter);
  const { session } = instrumenter;
  const counters = new V8Counters(session.post.bind(session), require(merger).mergeProcessCovs);
  const stop = instrumenter.stopInstrumenting.bind(instrumenter);
  instrumenter.stopInstrumenting = async () => {
    const { result } = counters.total();
    await stop();
    return result;
  };
  const copy = runtime.getAllV8CoverageInfoCopy.bind(runtime);
  runtime.getAllV8CoverageInfoCopy = () => {
    const scripts = copy();
    for (const { result, codeTransformResult } of scripts)
      saveScript(dir, v8Key(result.url, wholeRange(result)?.endOffset), {
        ...codeTransformResult,
        url: result.url,
      });
    return scripts;
  };
  return counters;
}

/**
 * Returns a listener for jest-circus's events, and a function to call at the file's end. Returns nothing if recording
 * is not possible.
 */
function recordCoverage(globalConfig, config, environment, runtime, testPath, detailOf) {
  const { dir } = plan.coverage;
  const counters =
    globalConfig.coverageProvider === "v8"
      ? v8Counters(dir, config, runtime)
      : new IstanbulCounters(dir, () => environment.global.__coverage__);
  if (!counters) return undefined;
  const recorder = new Recorder(dir, counters);
  const details = new Map();
  // Before Jest 30, concurrent tests begin long before they are announced.
  let byFile = /\.concurrent\b/.test(readFileSync(testPath, "utf8"));
  let announced = false;
  return {
    handle({ name, test, hook }) {
      if (name === "concurrent_tests_start") announced = true;
      else if (name === "hook_start" && hook.type.endsWith("All")) recorder.outside();
      else if (name === "test_done" || name === "test_skip" || name === "test_todo")
        recorder.leave(details.get(test));
      else if (name === "test_start" && test.mode !== "skip" && test.mode !== "todo") {
        byFile ||= Boolean(test.concurrent);
        if (!details.has(test)) details.set(test, detailOf(test));
        recorder.enter(details.get(test));
      }
    },
    finish: () => recorder.finish(testPath, { byFile: byFile && !announced }),
  };
}

/** The gauges of the scripts that V8 counted, converted as Jest does. Nothing if it used Istanbul's counters. */
async function v8Gauges(dir) {
  const converter = savedScript(dir, CONVERTER);
  if (!converter) return undefined;
  const gauges = new Map();
  for (const [key, ranges] of v8RangesIn(dir)) {
    const { url, code, originalCode, sourceMapPath, wrapperLength = 0 } = savedScript(dir, key) ?? {};
    if (!url) continue;
    const sourcemap = sourceMapPath && { file: url, ...JSON.parse(readFileSync(sourceMapPath, "utf8")) };
    const sources = sourcemap
      ? { source: code, originalSource: originalCode, sourceMap: { sourcemap } }
      : { source: readFileSync(url, "utf8") };
    const convert = async (functions) => {
      const script = require(converter)(url, wrapperLength, sources);
      await script.load();
      script.applyCoverage(functions);
      return Object.values(script.toIstanbul());
    };
    gauges.set(key, await lineGauge(ranges, convert));
  }
  return gauges;
}

/** Takes Jest's result, in its main process. */
async function deliver(files) {
  const { dir } = plan.coverage;
  feed(dir, files, { gauges: await v8Gauges(dir) });
}

module.exports = { deliver, recordCoverage };
