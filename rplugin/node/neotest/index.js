// The remote plugin: run by the Lua side as its own job, or loaded by Neovim's stock Node host.
const path = require("node:path");
const { isBuilt } = require("./fingerprint.js");

const root = path.resolve(__dirname, "../../..");
const load = () => require("../../../dist/host.js");

if (require.main !== module) {
  module.exports = (plugin) => load().register(plugin, root, isBuilt(root));
} else if (isBuilt(root)) {
  load().serve(root);
} else {
  process.exit(78); // lua/neotest/host/job.lua explains this code to the user
}
