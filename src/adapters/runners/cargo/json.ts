/** The object on a line of output, if that is what the line holds. */
export function parseObject<Shape>(line: string): Partial<Shape> | undefined {
  try {
    return line.startsWith("{") ? JSON.parse(line) : undefined;
  } catch {
    return undefined;
  }
}
