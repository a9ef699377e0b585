// What Maven and Gradle share: a JUnit report for each class, somewhere in the build folders.
import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { junitCases } from "./junit.mjs";

const WHOLE_CLASS = /^(|classMethod|initializationError|executionError)$/;

/** The tests of each report that matches `pattern` and was written by this run. */
export function reportedTests({ dir, began }, pattern) {
  return readdirSync(dir, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => path.join(dir, name))
    .filter((file) => statSync(file).mtimeMs >= began)
    .flatMap(junitCases)
    .filter(({ name = "" }) => !WHOLE_CLASS.test(name))
    .map(({ classname = "", name, status, suites }) => {
      const outermost = simple(suites.at(-1).name ?? classname).split("$")[0];
      return { keys: keys(simple(classname), name, outermost), status };
    });
}

export function keysOf({ id, file, trail }) {
  const classes = trail.filter(({ type }) => type === "namespace");
  const owner = classes.at(-1)?.id ?? id.slice(0, id.indexOf("::"));
  const className = owner.split("::").slice(1).join("$");
  const name = id.slice(owner.length + 2).replaceAll("::", "");
  return keys(className, name, className.split("$")[0] || path.parse(file).name);
}

const simple = (className) => className.replace(/^([a-z_]\w*\.)+/, "");

function keys(className, name, outermost) {
  const method = name.replace(/[([{#].*/s, "");
  return [`${className}#${name.replace(/\([\w$., [\]]*\)/, "")}`, `${className}#${method}`, outermost];
}
