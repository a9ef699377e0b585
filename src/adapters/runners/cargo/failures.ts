import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { closestValueFor } from "../../../tree/navigate.ts";
import type { Frame, Position, TestError } from "../../../tree/types.ts";
import { isDocTest } from "./crate.ts";
import type { CargoPackage } from "./manifest.ts";

const PANIC = /^thread '(.*)'(?: \(\d+\))? panicked at (.+):(\d+):\d+:\n/gm;
const PANIC_END =
  /^(?:note: (?:run with|panic did not)|stack backtrace:|thread '.*' .*panicked at|test .* \.\.\. )/m;
const BACKTRACE_FRAME = /^ +\d+: +(?:0x\w+ - )?(.+)\n +at (.+?):(\d+)(?::\d+)?$/gm;
const VERDICT =
  /^(?:note: (?:test did not panic|panic did not contain)|Error: |Test (?:compiled|executable) ).*(?:\n +.*)*/gm;
const COMPILE_ERROR = /^error(?:\[\w+\])?: (.*)\n +--> (.+):(\d+):\d+/gm;

/** Why a test failed, from its output. Without a place in its own file, the error goes on its definition. */
export function errorsOf(
  coloured: string,
  name: string,
  position: Position,
  owner: CargoPackage,
): TestError[] {
  const output = stripVTControlCharacters(coloured);
  const definition = closestValueFor(position, "range")?.[0];
  const compiled = isDocTest(position) ? [...output.matchAll(COMPILE_ERROR)] : [];
  if (compiled.length > 0) {
    return compiled.map(([, message = "", file = "", line]) => ({
      message,
      line: path.resolve(owner.workspaceDir, file) === position.path ? Number(line) - 1 : definition,
    }));
  }
  const verdict = output
    .match(VERDICT)
    ?.at(-1)
    ?.replace(/^note: /, "");
  const panic = lastPanic(output, name, owner);
  if (!panic || verdict?.startsWith("test did not")) {
    return [{ message: verdict ?? (output.trim() || "The test failed with no message."), line: definition }];
  }
  // A doc test's panic gives a line of the program that rustdoc made of it.
  const frames = isDocTest(position)
    ? panic.frames?.filter((frame) => frame.path !== position.path)
    : panic.frames;
  const line = frames?.find((frame) => frame.path === position.path)?.line ?? definition;
  const message = verdict?.startsWith("panic did not") ? verdict : panic.message;
  return [{ ...panic, message, frames, line }];
}

/** Earlier panics were caught, and those of other threads are only causes. */
function lastPanic(output: string, thread: string, owner: CargoPackage): TestError | undefined {
  const panics = [...output.matchAll(PANIC)];
  const panic = panics.findLast((match) => match[1] === thread) ?? panics.at(-1);
  if (!panic) return undefined;
  const [header, , file = "", line] = panic;
  const text = output.slice(panic.index + header.length, panics[panics.indexOf(panic) + 1]?.index);
  const message = (text.split(PANIC_END)[0] ?? "").trim();
  const origin: Frame = { path: path.resolve(owner.workspaceDir, file), line: Number(line) - 1 };
  const stack = [...text.matchAll(BACKTRACE_FRAME)]
    .map(([, name, source = "", row]) => ({
      name,
      path: path.resolve(owner.dir, source),
      line: Number(row) - 1,
    }))
    .filter((frame) => !/[\\/](rustc[\\/]\w+|rustlib[\\/]src[\\/]rust)[\\/]library[\\/]/.test(frame.path));
  const repeated = stack[0]?.path === origin.path && stack[0].line === origin.line;
  const [, actual, expected] =
    /^assertion `left == right` failed.*?\n {2}left: (.*)\n right: (.*)/s.exec(message) ?? [];
  return { message, actual, expected, frames: repeated ? stack : [origin, ...stack] };
}

/** Whether a text holds a panic of the thread that libtest names after a test. */
export function panicked(output: string, name: string): boolean {
  return output.includes(`thread '${name}'`);
}
