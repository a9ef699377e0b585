// Jest's JSON report, which Vitest writes too.
import { readFileSync } from "node:fs";
import path from "node:path";

export function read({ dir, report }) {
  const { testResults } = JSON.parse(readFileSync(report, "utf8"));
  const isRun = ({ meta }) => !meta?.typecheck;
  const executed = new Set(
    testResults.filter((one) => one.assertionResults.some(isRun)).map(({ name }) => name),
  );
  // A file that runs in several projects has a result for each, and one position for each test.
  const merged = new Map();
  for (const { name, assertionResults } of testResults) {
    const repeats = new Map();
    const file = path.relative(dir, name);
    // Vitest's type checker lists a file's tests once more, and passes those that the run skips.
    const tests = assertionResults.filter(
      (test) => isRun(test) || test.status === "failed" || !executed.has(name),
    );
    for (const { ancestorTitles, title, status: given } of tests) {
      const status = given === "passed" || given === "failed" ? given : "skipped";
      const test = { keys: keys(file, [...ancestorTitles.filter(Boolean), title]), status, file };
      const repeat = repeats.set(test.keys[0], (repeats.get(test.keys[0]) ?? 0) + 1).get(test.keys[0]);
      const key = `${repeat} ${test.keys[0]}`;
      const before = merged.get(key)?.status;
      if (before !== "failed" && !(before === "passed" && status === "skipped")) merged.set(key, test);
    }
  }
  return [...merged.values()];
}

/** A table's rows lie below the test that has their title's pattern. */
export function keysOf({ file, trail }) {
  const named = trail.filter((position) => position.type === "namespace" || position === trail.at(-1));
  return keys(
    file,
    named.map(({ name }) => name),
  );
}

const keys = (file, names) => [[file, ...names].join(" > "), `${file} > ${names.at(-1)}`, file];
