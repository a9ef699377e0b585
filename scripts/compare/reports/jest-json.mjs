// Jest's JSON report, which Vitest writes too.
import { readFileSync } from "node:fs";
import path from "node:path";

export function read({ dir, report }) {
  const { testResults } = JSON.parse(readFileSync(report, "utf8"));
  const isRun = ({ meta }) => !meta?.typecheck;
  const executed = new Set(
    testResults.filter((one) => one.assertionResults.some(isRun)).map(({ name }) => name),
  );
  return testResults.flatMap(({ name, assertionResults }) => {
    const file = path.relative(dir, name);
    // Vitest's type checker lists a file's tests once more, and passes those that the run skips.
    const tests = assertionResults.filter(
      (test) => isRun(test) || test.status === "failed" || !executed.has(name),
    );
    return tests.map(({ ancestorTitles, title, status }) => ({
      keys: keys(file, [...ancestorTitles.filter(Boolean), title]),
      status: status === "passed" || status === "failed" ? status : "skipped",
      file,
    }));
  });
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
