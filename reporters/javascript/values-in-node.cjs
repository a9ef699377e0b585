// Logs and traces for runners whose tests run in Node's own global scope: Mocha and node:test.
const { plan } = require("./events.cjs");
const { recordLogs } = require("./values-logs.cjs");

function recordValues(currentOwner) {
  recordLogs(currentOwner);
  if (plan.values?.parser) require("./trace-runtime.cjs").installRuntime(globalThis, currentOwner);
}

function stopPreloading() {
  if (plan.values?.parser) require("./node-sources.cjs").stopPreloading();
}

module.exports = { recordValues, stopPreloading };
