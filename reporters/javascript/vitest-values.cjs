// Sets up logs, traces and unsaved text in Vitest's own process.
const path = require("node:path");
const { emit, plan } = require("./events.cjs");
const internals = require("./vitest-internals.cjs");

const VALUES_OPTION = `--require=${path.join(__dirname, "vitest-values-worker.cjs")}`;
const NODE_POOLS = ["threads", "forks", "vmThreads", "vmForks"];

function rewriteSources(vitest) {
  const { runsAsItIs, unsavedText, withProbes } = require("./sources.cjs");
  internals.bypassModuleCache(vitest);
  internals.interceptTransforms(vitest, async (code, id, transform) => {
    // With a query, the module is something that a plugin has made of the file.
    if (!path.isAbsolute(id) || id.includes("?")) return transform(code);
    const file = path.normalize(id);
    const plain = unsavedText(file, code);
    const probed = withProbes(file, plain);
    if (probed === plain) return transform(plain);
    return transform(probed).catch((error) => {
      runsAsItIs(file, error);
      return transform(plain);
    });
  });
}

function prepareValues(vitest) {
  if (!plan.values && !plan.unsaved) return;
  internals.addWorkerOption(vitest, VALUES_OPTION, NODE_POOLS);
  if (!plan.scratch) return;
  const configs = vitest.projects.map(({ config }) => config);
  const isNative = configs.some(({ experimental }) => experimental?.viteModuleRunner === false);
  if (isNative && plan.unsaved) throw new Error("unsaved text needs Vite's module runner");
  if (plan.values?.parser && (isNative || configs.some(({ pool }) => !NODE_POOLS.includes(pool)))) {
    const message = "Vitest's tests are traced only where Vite's module runner runs them in Node.";
    emit({ event: "warn_once", message });
  }
  rewriteSources(vitest);
}

module.exports = { prepareValues };
