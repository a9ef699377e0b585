// The remote plugin: run by the Lua side as its own job, or loaded by Neovim's stock Node host.
// lua/neotest/host/job.lua acts on the exit codes.
const path = require("node:path");
const { load, startWorker } = require("./bundle.js");
const { isBuilt } = require("./fingerprint.js");
const { describeNode, isRecent } = require("./node-version.js");

const root = path.resolve(__dirname, "../../..");
const host = () => load(path.join(root, "dist", "host.js"));
const newWorker = () => startWorker(path.join(root, "dist", "worker.js"));

if (require.main !== module) {
  const outdated = isRecent(process.version) ? !isBuilt(root) && "build" : process.version;
  module.exports = (plugin) => host().register(plugin, { root, newWorker }, outdated);
} else if (!isRecent(process.version)) {
  process.stderr.write(`\n${describeNode()}`, () => process.exit(79));
} else if (isBuilt(root)) {
  // The first worker starts while the host loads, since the first request waits for both.
  const early = [newWorker()];
  host().serve({ root, newWorker: () => early.pop() ?? newWorker() });
} else {
  process.exit(78);
}
