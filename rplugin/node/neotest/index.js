// The remote plugin: run by the Lua side as its own job, or loaded by Neovim's stock Node host.
const path = require("node:path");
const { load, startWorker } = require("./bundle.js");
const { isBuilt } = require("./fingerprint.js");

const root = path.resolve(__dirname, "../../..");
const host = () => load(path.join(root, "dist", "host.js"));
const newWorker = () => startWorker(path.join(root, "dist", "worker.js"));

if (require.main !== module) {
  module.exports = (plugin) => host().register(plugin, { root, newWorker }, isBuilt(root));
} else if (isBuilt(root)) {
  // The first worker starts while the host loads, since the first request waits for both.
  const early = [newWorker()];
  host().serve({ root, newWorker: () => early.pop() ?? newWorker() });
} else {
  process.exit(78); // lua/neotest/host/job.lua explains this code to the user
}
