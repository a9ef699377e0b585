import path from "node:path";
import { lineage } from "../../../tree/navigate.ts";
import type { Frame, Position, TestError } from "../../../tree/types.ts";
import { buildErrorsFor } from "../../shared/build-errors.ts";

/** The lines of a source file; nothing if there is no such file. */
export type SourceLines = (file: string) => string[] | undefined;

/** `t.Error` and `t.Log` print alike: the place, then the text, whose further lines are indented more. */
const LOGGED = / {4}([^\s:][^\n:]*\.go|[A-Z]:[^\n:]*\.go):(\d+): ?(.*(?:\n {8}.*)*)/g;
const FRAME = /^ *(\S.*?)(?:\([^()\n]*\))?\n *\t(.+\.go):(\d+)(?: .*)?$/gm;
const CRASH = /^(?:panic|fatal error): /m;
const COMPILED = /^(?:vet: )?(\S.*?\.go):(\d+)(?::\d+)?: (.*(?:\n\t.*)*)/gm;

/** What a failed test reported through `t`, or an example's wrong output. */
export function loggedErrors(output: string, position: Position, linesOf: SourceLines): TestError[] {
  const example = /^got:\n(.*?)\n?want(?: \(unordered\))?:\n(.*?)\n?$/s.exec(output);
  if (example && position.name.startsWith("Example")) {
    const [message, actual, expected] = example;
    return [{ message: message.trimEnd(), actual, expected, line: position.range?.[0] }];
  }
  return [...output.matchAll(LOGGED)].flatMap(([, name = "", number, body = ""]) => {
    const place = { path: path.resolve(path.dirname(position.path), name), line: Number(number) - 1 };
    const source = linesOf(place.path);
    // Only the source tells a failure from a note.
    if (/^\s*[\w.()]+\.(Log|Skip)f?\(/.test(source?.[place.line] ?? "")) return [];
    const text = body.replaceAll("\n        ", "\n");
    const stack = framesIn(text);
    const frames = stack.length > 0 ? stack : source ? [place] : [];
    return [testifyError(text) ?? { message: text.split("\ngoroutine ")[0]?.trim() ?? "", frames }];
  });
}

function testifyError(text: string): TestError | undefined {
  const [, trace, said] = /^\s*Error Trace:(.*?)\n\tError: *\t(.*)/s.exec(text) ?? [];
  if (trace === undefined || said === undefined) return undefined;
  const message = said
    .replace(/\n\tTest: .*/, "")
    .replace(/\n\t( +\t)?/g, "\n")
    .trim();
  const frames = [...trace.matchAll(/\t([^\t\n]+):(\d+)$/gm)].map(([, file = "", line]) => ({
    path: path.normalize(file),
    line: Number(line) - 1,
  }));
  const [, expected, actual] = /^expected: (.*)\nactual {2}: (.*)/m.exec(message) ?? [];
  return { message, frames, expected, actual };
}

/** The text from a panic or a fatal error on. */
export function crashIn(output: string): string | undefined {
  const start = output.search(CRASH);
  return start < 0 ? undefined : output.slice(start);
}

/** A timeout prints every goroutine, so the stack is that of the one which is at work in the test. */
export function crashError(crash: string, position: Position): TestError {
  const [head = "", ...goroutines] = crash.split(/^goroutine \d+ .*\n/m);
  const stacks = goroutines.map(framesIn);
  const ranges = lineage(position).flatMap(({ type, range }) => (type === "test" && range ? [range] : []));
  const inTest = (frame: Frame): boolean =>
    frame.path === position.path && ranges.some((range) => range[0] <= frame.line && frame.line <= range[2]);
  const waits = ([top]: Frame[]): boolean => /^testing\.\(\*T\)\.(Run|Parallel)$/.test(top?.name ?? "");
  const stack = stacks.find((frames) => !waits(frames) && frames.some(inTest)) ?? stacks[0] ?? [];
  return {
    message:
      head
        .replace(/ \[recovered.*\]/, "")
        .split("\n\trunning tests:")[0]
        ?.trim() ?? "",
    frames: stack.filter(({ name = "" }) => !/^(testing\.|runtime\.|panic$)/.test(name)),
  };
}

function framesIn(stack: string): Frame[] {
  return [...stack.matchAll(FRAME)]
    .filter(([, name]) => !name?.startsWith("created by "))
    .map(([, name, file = "", line]) => ({ path: path.normalize(file), line: Number(line) - 1, name }));
}

/** The compiler's and vet's messages, for one file. */
export function buildErrors(output: string, cwd: string, file: string): TestError[] {
  const messages = [...output.matchAll(COMPILED)].map(([, name = "", line, message = ""]) => ({
    message,
    frame: { path: path.resolve(cwd, name), line: Number(line) - 1 },
  }));
  if (messages.length === 0) return [{ message: output.replace(/^# .*\n/gm, "").trim() }];
  return buildErrorsFor(file, messages, (source) => path.relative(cwd, source));
}
