// Mocha gives a module that it requires no handle on itself.
const { giveUp } = require("./events.cjs");

/** The copy that is running, wherever it is installed. */
function loadedMocha() {
  const files = Object.keys(require.cache).filter((file) => /[\\/]lib[\\/]mocha\.c?js$/.test(file));
  const Mocha = files.map((file) => require.cache[file].exports).find((one) => one.Runner && one.Suite);
  const methods = [Mocha?.prototype.run, Mocha?.prototype.loadFiles, Mocha?.Suite.prototype.addTest];
  return methods.every(Boolean) ? Mocha : giveUp(new Error("its Mocha class was not found"));
}

module.exports = { loadedMocha };
