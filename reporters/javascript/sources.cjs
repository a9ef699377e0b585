// The text that runs in place of a file's: that of its buffer, with probes if the run traces or inspects.
const path = require("node:path");
const { emit, plan } = require("./events.cjs");
const { placesIn } = require("./source-maps.cjs");
const { instrument } = require("./trace-instrumenter.cjs");
const { optionsFor } = require("./trace-syntax.cjs");
const { inspected } = require("./values-events.cjs");

const SCRIPT = /\.[cm]?[jt]sx?$/;
const INSTALLED = /[\\/]node_modules[\\/]/;
/** Anything larger is a bundle or data. */
const MAX_LENGTH = 500_000;

const { trace, inspect, parser: parserFile } = plan.values ?? {};
const parser = parserFile && require(parserFile);
const ours = [__dirname, path.dirname(parserFile ?? __filename)];

/** Whether a file may get probes. */
const isProbed = (file) =>
  Boolean(parser) &&
  SCRIPT.test(file) &&
  !INSTALLED.test(file) &&
  !ours.some((one) => file.startsWith(one + path.sep));

const unsavedText = (file, text) => plan.unsaved?.[file] ?? text;

/** Tells the user why a file has no values. */
function runsAsItIs(file, error) {
  const reason = String(error?.message ?? error).split("\n")[0];
  emit({
    event: "warn_once",
    message: `${path.basename(file)} cannot be traced, so it runs as it is: ${reason}`,
  });
}

function inspectionFor(file, source) {
  if (inspect?.path !== source) return undefined;
  try {
    parser.parseExpression(inspect.expression, optionsFor(file));
    return inspect;
  } catch (error) {
    inspected(undefined, `SyntaxError: ${error.message}`);
    return undefined;
  }
}

function instrumented(file, text) {
  try {
    const placeOf = placesIn(file, text);
    const source = { file, text, placeOf, trace, inspect: inspectionFor(file, placeOf(0, 0).path) };
    return trace || source.inspect ? instrument(parser, source) : text;
  } catch (error) {
    runsAsItIs(file, error);
    return text;
  }
}

/** Jest loads each module again for every test file. */
const known = new Map();

function withProbes(file, text) {
  if (!isProbed(file) || text.length > MAX_LENGTH) return text;
  if (known.get(file)?.text !== text) known.set(file, { text, probed: instrumented(file, text) });
  return known.get(file).probed;
}

module.exports = { isProbed, runsAsItIs, unsavedText, withProbes };
