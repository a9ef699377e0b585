// Jest's `filter`: of the files that Jest has found, it keeps those that the plan wants.
const { isWanted } = require("./events.cjs");

module.exports = (paths) => ({
  // Jest 30 reads paths here, and earlier versions objects.
  filtered: paths.filter(isWanted).flatMap((test) => [test, { test }]),
});
