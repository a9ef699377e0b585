import path from "node:path";
import type { Position, TestError } from "../../../tree/types.ts";
import { buildErrorsFor } from "../../shared/build-errors.ts";
import { framesIn, type PathOf } from "./frames.ts";

/** The lines of a source file; nothing if there is no such file. */
export type ReadLines = (file: string) => string[] | undefined;

/** `t.Error` and `t.Log` print alike: the place, then the text, whose further lines are indented more. */
const LOGGED = / {4}([^\s:][^\n:]*\.go|[A-Z]:[^\n:]*\.go):(\d+): ?(.*(?:\n {8}.*)*)/g;
const RACE_ACCESS = /^((?:Previous )?(?:atomic )?(?:read|write)) at \S+ by .*:\n((?: {2}.*\n)+)/gim;
const COMPILED = /^(?:vet: )?(\S.*?\.go):(\d+)(?::\d+)?: (.*(?:\n\t.*)*)/gm;

/** Only the source's line tells a failure from a note. */
export const isNote = (source: string): boolean => /^\s*[\w.()]+\.(Log|Skip)f?\(/.test(source);

/** Each of the accesses that the race detector found to clash. */
export function raceErrors(output: string, pathOf: PathOf): TestError[] {
  return [...output.matchAll(RACE_ACCESS)].map(([, access = "", stack = ""]) => ({
    message: `Data race: ${access.toLowerCase()}`,
    frames: framesIn(stack, pathOf),
  }));
}

/** What a failed test reported through `t`, or an example's wrong output. */
export function loggedErrors(
  output: string,
  position: Position,
  pathOf: PathOf,
  linesOf: ReadLines,
): TestError[] {
  const example = /^got:\n(.*?)\n?want(?: \(unordered\))?:\n(.*?)\n?$/s.exec(output);
  if (example && position.name.startsWith("Example")) {
    const [message, actual, expected] = example;
    return [{ message: message.trimEnd(), actual, expected, line: position.range?.[0] }];
  }
  return [...output.matchAll(LOGGED)].flatMap(([, name = "", number, body = ""]) => {
    const place = { path: pathOf(name), line: Number(number) - 1 };
    const source = linesOf(place.path);
    if (isNote(source?.[place.line] ?? "")) return [];
    const text = body.replaceAll("\n        ", "\n");
    const stack = framesIn(text, pathOf);
    const frames = stack.length > 0 ? stack : source ? [place] : [];
    return [testifyError(text, pathOf) ?? { message: text.split("\ngoroutine ")[0]?.trim() ?? "", frames }];
  });
}

function testifyError(text: string, pathOf: PathOf): TestError | undefined {
  const [, trace, said] = /^\s*Error Trace:(.*?)\n\tError: *\t(.*)/s.exec(text) ?? [];
  if (trace === undefined || said === undefined) return undefined;
  const message = said
    .replace(/\n\tTest: .*/, "")
    .replace(/\n\t( +\t)?/g, "\n")
    .trim();
  const frames = [...trace.matchAll(/\t([^\t\n]+):(\d+)$/gm)].map(([, file = "", line]) => ({
    path: pathOf(file),
    line: Number(line) - 1,
  }));
  const [, expected, actual] = /^expected: (.*)\nactual {2}: (.*)/m.exec(message) ?? [];
  return { message, frames, expected, actual };
}

/** The compiler's and vet's messages, for one file. */
export function buildErrors(output: string, cwd: string, file: string): TestError[] {
  // Go compiles a package twice, with its tests and without, and may print an error for each.
  const distinct = new Map([...output.matchAll(COMPILED)].map((match) => [match[0], match]));
  const messages = [...distinct.values()].map(([, name = "", line, message = ""]) => ({
    message,
    frame: { path: path.resolve(cwd, name), line: Number(line) - 1 },
  }));
  if (messages.length === 0) return [{ message: output.replace(/^# .*\n/gm, "").trim() }];
  return buildErrorsFor(file, messages);
}
