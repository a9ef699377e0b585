// What unittest's text runner prints when it is verbose.
import path from "node:path";

const START = /^(\S+) \((\w+\.\S+)\)(?= \.\.\. |$)/gm;
const FAILURE = /^(?:FAIL|ERROR|UNEXPECTED SUCCESS): (\S+) \((\w+\.\S+)\)/gm;
const NOT_A_TEST = /^(setUp|tearDown)(Class|Module)$/;

export function read({ output }) {
  const failed = new Set([...output.matchAll(FAILURE)].map(idOf));
  const starts = [...output.matchAll(START)];
  return starts.flatMap((start, index) => {
    if (NOT_A_TEST.test(start[1]) || start[2].startsWith("unittest.loader.")) return [];
    // A subtest's line is indented, and does not speak for its test.
    const said = output.slice(start.index, starts[index + 1]?.index).replace(/^ {2}.*/gm, "");
    const skipped = /(\.\.\. |^)(skipped ['"]|expected failure$)/m.test(said);
    const status = failed.has(idOf(start)) ? "failed" : skipped ? "skipped" : "passed";
    return { keys: keys(idOf(start).split(".")), status };
  });
}

export function keysOf({ file, names }) {
  const module = file.replace(/(\/__init__)?\.py$/, "").split(path.sep);
  return keys([...module, ...names.flatMap((name) => name.split("."))]);
}

/** Subtests are part of their test. */
export const isOneTest = () => true;

/** Python 3.11 began to repeat the method's name in the brackets. */
const idOf = ([, name, owner]) => (owner.endsWith(`.${name}`) ? owner : `${owner}.${name}`);

const keys = (parts) => [parts.join("."), parts.slice(-2).join("."), parts.at(-1)];
