import path from "node:path";
import type { FamilyMember } from "../../families/javascript/adapter.ts";
import { pathMatcher } from "../../families/javascript/path-patterns.ts";
import type { Runner } from "../../families/javascript/runner.ts";
import { planNode } from "./plan.ts";

const DEFAULT_FILES = ["**/{test,test/**/*,test-*,*[._-]test}.?(c|m)[jt]s"];
/** Node names its options consistently, so these endings also cover the options of later releases. */
const TAKES_A_VALUE =
  "require|import|conditions|envFile\\w*|disable(Warning|Proto)|tsconfig|title|secureHeap(Min)?|allowFs\\w+|" +
  "test(Concurrency|Shard|GlobalSetup|RerunFailures|Reporter\\w*|Coverage\\w+)|redirectWarnings|unhandledRejections|" +
  "traceRequireModule|tlsKeylog|useLargepages|inspectPublishUid|snapshotBlob|(experimentalL|l)oader|" +
  "\\w+(Pattern|Filter|Isolation|Timeout|Seed|Dir|Directory|Path|File|Filename|Name|Config|Type|Order|List|" +
  "Categories|Signal|Size|Percentage|Limit|Interval|Port)";
/** Options that have one of those endings but take no value. */
const SWITCHES = "^(experimentalDefaultConfigFile|reportOnSignal|opensslSharedConfig)$";

const runner: Runner = {
  name: "node",
  package: false,
  title: "node:test",
  majors: [20, 24],
  recordsInputs: true,
  traces: true,
  commandLine: {
    starters: [["node"], ["tsx"]],
    requires: /^test$/,
    aliases: { r: "require", C: "conditions" },
    switches: new RegExp(`^(?!(${TAKES_A_VALUE})$)|${SWITCHES}`),
    adding: /^(require|import|(experimentalL|l)oader|conditions|envFile\w*|disableWarning)$/,
    otherModes: /^(help|version)$/,
    unwanted: /^(watch\w*|inspect\w*|testShard|testReporter\w*|testUpdateSnapshots|testRerunFailures)$/,
    coverage: /^experimentalTestCoverage$/,
    choosing: /^$/,
  },
  modules: /^node:test$/,
  mocking: /\bt\.(test|assert|mock)\b/,
  needsImport: true,
  inheritsConfig: () => false,
  configIn: () => undefined,

  async readConfig(source) {
    const { cwd, filters, flags } = source;
    const words = filters.length > 0 ? filters : ["."];
    // Every file in a folder called `test` is a test file, even if that folder was passed as the argument.
    const whole = words.filter((word) => /(^|\/)test\/?$/.test(word));
    const matchers = [
      pathMatcher(source, words, DEFAULT_FILES),
      pathMatcher(source, whole, ["**/*.?(c|m)js"]),
    ];
    const description =
      filters.length > 0 ? `"${filters.join(" ")}" of the script` : "Node's names for test files";
    const preloaded = flags.flatMap(({ name, values }) =>
      /^(require|import|testGlobalSetup)$/.test(name) ? values : [],
    );
    return {
      scopes: [{ description, matches: (file) => matchers.some((matches) => matches(file)) }],
      explicit: false,
      computed: false,
      globals: false,
      setupFiles: preloaded.map((file) => path.resolve(cwd, file)),
      values: {},
    };
  },
};

export const node: FamilyMember = { runner, planner: planNode };
