import type { Frame, TestError } from "../../tree/types.ts";

export interface CompilerMessage {
  message: string;
  frame: Frame;
}

/**
 * The errors of a failed build for one file: the file's own errors on their lines, or else other files' errors with
 * their locations.
 */
export function buildErrorsFor(
  file: string,
  messages: CompilerMessage[],
  nameOf: (path: string) => string,
): TestError[] {
  const own = messages.filter(({ frame }) => frame.path === file);
  if (own.length > 0) return own.map(({ message, frame }) => ({ message, line: frame.line }));
  return messages.map(({ message, frame }) => ({
    message: `${nameOf(frame.path)}:${frame.line + 1}: ${message}`,
    frames: [frame],
  }));
}
