import type { GlobCompiler } from "./runner.ts";

export async function globCompiler(): Promise<GlobCompiler> {
  const { default: picomatch } = await import("picomatch");
  return (globs) => picomatch(globs.filter(Boolean), { dot: true });
}
