import type { Frame, TestError } from "../../tree/types.ts";

export interface CompilerMessage {
  message: string;
  frame: Frame;
}

/** The errors of a failed build for one file: the file's own errors on their lines, or else those of other files. */
export function buildErrorsFor(file: string, messages: CompilerMessage[]): TestError[] {
  const own = messages.filter(({ frame }) => frame.path === file);
  if (own.length > 0) return own.map(({ message, frame }) => ({ message, line: frame.line }));
  return messages.map(({ message, frame }) => ({ message, frames: [frame] }));
}
