// Jest puts this file through the project's own transform. What it loads later is spared that.
module.exports = function testRunner() {
  // biome-ignore lint/complexity/noArguments: rest parameters could make a transform import its helpers
  return require("./jest-runner.cjs").apply(null, arguments);
};
