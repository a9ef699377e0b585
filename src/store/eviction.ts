import { readdirSync, rmSync, statSync } from "node:fs";
import path from "node:path";
import type { Limits } from "./format.ts";

/** No save takes this long, so an older temporary file or lock was left by a host that was killed. */
const ABANDONED_MS = 60_000;

/** Removes what killed saves left behind, and the oldest files that exceed the limits. */
export function evict(dir: string, extension: string, limits: Limits): void {
  let { files = Infinity, bytesInAll: bytes = Infinity } = limits;
  const entries = readdirSync(dir).flatMap((name) => {
    const stats = statSync(path.join(dir, name), { throwIfNoEntry: false });
    return stats ? [{ name, stats }] : [];
  });
  for (const { name, stats } of entries.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
    let expired = /\.(\d+|tmp|lock)$/.test(name) && Date.now() - stats.mtimeMs > ABANDONED_MS;
    if (name.endsWith(extension) || name.endsWith(".damaged")) {
      files -= 1;
      bytes -= stats.size;
      expired = files < 0 || bytes < 0;
    }
    if (expired) rmSync(path.join(dir, name), { recursive: true, force: true });
  }
}
