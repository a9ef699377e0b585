// Required by each of Playwright's workers, to record logs by test.
const { readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { plan } = require("./events.cjs");
const { recordLogs } = require("./values-logs.cjs");

process.execArgv = process.execArgv.filter((word) => !word.includes(__filename));

let owners;
let playwright;

function currentOwner() {
  try {
    // The worker's program is a file of the package that exports `test`.
    playwright ??= createRequire(process.argv[1])("playwright/test");
    owners ??= new Map(
      JSON.parse(readFileSync(plan.values.addresses, "utf8")).map(([id, by]) => [id, { address: () => by }]),
    );
    return owners.get(playwright.test.info().testId);
  } catch {
    // `info` throws outside a test.
    return undefined;
  }
}

recordLogs(currentOwner);
