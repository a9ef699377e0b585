// NODE_OPTIONS requires this file, so that recording begins before a runner reads its config. It takes itself out
// of that variable, and puts itself back only for the runner's own processes and those on the way to the runner.
const { getEnvironmentData, isMainThread, setEnvironmentData } = require("node:worker_threads");
const { callers } = require("./inputs-internals.cjs");
const recorder = require("./inputs-recorder.cjs");

const { ALL } = recorder;
const OPTION = `--require=${JSON.stringify(__filename)}`;
/** A process that loads this is the runner. Any before it, such as `dotenv` or `c8`, only starts it. */
const RUNNER =
  /[\\/]node_modules[\\/](@jest[\\/]core[\\/]|vitest[\\/]dist[\\/]|mocha[\\/]lib[\\/]mocha\.c?js)/;
const WORKER = /[\\/]node_modules[\\/](jest-worker[\\/]|mocha[\\/]lib[\\/]nodejs[\\/])/;
/** Mocha starts itself again to give Node its options. */
const RESTART = /[\\/]node_modules[\\/]mocha[\\/](lib[\\/]cli|bin)\b/;

/** Mocha's files share a process, and each of node:test's has its own. */
function plainPolicy(testFile) {
  const scope = testFile ? recorder.scopeFor(testFile) : ALL;
  return {
    scope,
    nativeScope: () => scope,
    scopeOf(_file, how) {
      const measures =
        how === "read" && !this.testing && callers().includes("node:internal/test_runner/coverage");
      return measures ? undefined : scope;
    },
  };
}

function policyOf({ runner, testFile }) {
  if (runner === "jest") return require("./jest-inputs.cjs").policy;
  if (runner === "vitest") return require("./vitest-inputs.cjs").policy;
  return plainPolicy(testFile);
}

function passOn({ envPairs }) {
  const at = envPairs.findIndex((pair) => pair.startsWith("NODE_OPTIONS="));
  const [others] = at < 0 ? [] : envPairs.splice(at, 1);
  envPairs.push(`NODE_OPTIONS=${OPTION}${others ? ` ${others.slice("NODE_OPTIONS=".length)}` : ""}`);
}

function begin(settings) {
  const policy = policyOf(settings);
  const { scopeOf, follows } = policy;
  policy.isRunner = settings.isRunner;
  let handedOver = false;
  policy.installed = (file) => {
    policy.isRunner ||= RUNNER.test(file);
  };
  // What a wrapper reads once the runner has started, such as sources for a report, reaches no test.
  policy.scopeOf = (...use) => (handedOver && !policy.isRunner ? undefined : scopeOf.apply(policy, use));
  policy.follows = (options) => {
    if (follows?.(options)) return true;
    const isWorker =
      options.args.some((arg) => WORKER.test(arg)) ||
      options.envPairs.some((pair) => pair.startsWith("NODE_TEST_CONTEXT="));
    const restarts = options.args.some((arg) => RESTART.test(arg));
    // Workers record only for a runner that was recognised, and so recorded.
    if (policy.testing || (!restarts && isWorker !== policy.isRunner)) return false;
    passOn(options);
    handedOver = true;
    return true;
  };
  if (!recorder.start(policy, settings)) return;
  const flags = process.execArgv.join("\0").matchAll(/--env-file(?:-if-exists)?[=\0]([^\0]+)/g);
  recorder.record([...flags].map(([, file]) => file));
}

if (isMainThread) {
  const {
    NEOTEST_INPUTS: runner,
    NEOTEST_EVENTS,
    NEOTEST_PLAN,
    NODE_OPTIONS,
    NODE_TEST_CONTEXT,
  } = process.env;
  const isPreloaded = NODE_OPTIONS?.includes(OPTION);
  if (isPreloaded) {
    process.env.NODE_OPTIONS = NODE_OPTIONS.replace(OPTION, "").trim();
    if (!process.env.NODE_OPTIONS) delete process.env.NODE_OPTIONS;
  }
  const testFile = runner === "node" && NODE_TEST_CONTEXT ? process.argv[1] : undefined;
  // The standby has loaded the runner by the time that it requires this file.
  const isRunner =
    !isPreloaded || Boolean(testFile) || process.execArgv.includes("--test") || WORKER.test(process.argv[1]);
  const settings = { runner, testFile, isRunner, NEOTEST_EVENTS, NEOTEST_PLAN };
  setEnvironmentData(__filename, settings);
  begin(settings);
} else if (getEnvironmentData(__filename)) begin({ ...getEnvironmentData(__filename), isRunner: true });
