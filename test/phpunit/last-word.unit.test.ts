import { countsIn } from "../../src/adapters/runners/phpunit/counts.ts";
import { expect, test } from "../support/index.ts";

test("the sums are those after PHPUnit's time, not those that a test printed", () => {
  const none = { errors: 0, tests: 0 };
  const printed = "Tests: 9, Assertions: 9, Failures: 9.\n.\n\nTime: 00:00.01\n";
  expect(countsIn(printed, none)).toBeUndefined();
  expect(countsIn(`${printed}OK (1 test, 2 assertions)`, none)).toEqual({ passed: 1, failed: 0, skipped: 0 });
  const summary = `${printed}Tests: 6, Assertions: 1, Errors: 1, Failures: 2, Incomplete: 1.`;
  expect(countsIn(summary, { errors: 1, tests: 0 })).toEqual({ passed: 3, failed: 2, skipped: 1 });
});
