import path from "node:path";
import { junitCases } from "../reports/junit.mjs";

export const adapter = "phpunit";

export const detect = ({ has }) => has("phpunit.xml", "phpunit.xml.dist", "phpunit.dist.xml");

export const command = ({ has }) => has("vendor/bin/phpunit") ?? "phpunit";

export const reportArguments = ({ report }, args) => ["--log-junit", report, ...args];

export function read({ dir, report, text }) {
  return junitCases(report).map((one) => {
    const { name, status, suites } = one;
    if (name.endsWith(".phpt")) return { keys: [path.basename(name)], status };
    // An inherited test has its parent's file, and its suite the class's own.
    const own = suites.findLast((suite) => suite.file)?.file ?? one.file;
    const [, method, dataSet] = /^(.*?)(?: with data set (.*))?$/s.exec(name);
    const file = own && path.relative(dir, own);
    // PHPUnit 9 gives it the class's file with the parent's line.
    const line =
      file && text(file).split("\n")[one.line - 1]?.includes(method) ? Number(one.line) : undefined;
    return { keys: keys((one.class ?? "").split("\\").at(-1), method, dataSet), status, file, line };
  });
}

export function keysOf({ file, names }) {
  return file.endsWith(".phpt") ? [path.basename(file)] : keys(...names);
}

/** PHPUnit skips a test unless those that it depends on have run with it. */
export function isPrerequisite({ file, names }, { text }) {
  return new RegExp(`depends.*\\b${names[1]}\\b`, "i").test(text(file));
}

function keys(className, method, dataSet = "") {
  return [`${className}::${method} ${dataSet.replace(/^"|"$/g, "")}`.trim(), `${className}::${method}`];
}
