// Jest puts this file through the project's own transform. What it loads later is spared that.
module.exports = function testRunner() {
  // biome-ignore lint/complexity/noArguments: rest parameters could make a transform import its helpers
  return require("./jest-runner.cjs").apply(null, arguments);
};

// Set-up files load before the test runner is called, so other text for them has to be arranged now. Before Jest loads
// each, it asks the runtime what kind of module that is.
if (process.env.NEOTEST_REWRITES_SOURCES) {
  Object.keys(require.cache).forEach((file) => {
    if (!/[\\/]jest-runtime[\\/]build[\\/]index\.js$/.test(file)) return;
    const prototype = require(file).default.prototype;
    const ask = prototype.unstable_shouldLoadAsEsm;
    prototype.unstable_shouldLoadAsEsm = function (setupFile) {
      require("./jest-values.cjs").rewriteSources(this);
      return ask.call(this, setupFile);
    };
  });
}
