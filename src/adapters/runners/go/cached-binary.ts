import { createHash } from "node:crypto";
import { rm } from "node:fs/promises";
import path from "node:path";
import type { RunRequest } from "../../contract.ts";
import type { GoTool } from "./tool.ts";

const MAX_CACHED = 8;
/** With these flags the user expects the binary in Go's usual place. */
const PLACES_BINARY = /(^|\s)--?(o|c|exec|work|trace|\w+profile)(=|\s|$)/;

/** The folders of the binaries, from the least recently used. */
const cached = new Set<string>();

/**
 * Go caches no test binary, and linking one takes about half of a short run. But Go skips the link if the file that
 * `-o` names already has the right build id. Returns that flag, for a process that tests this package alone.
 */
export async function cacheBinary(
  { machine, purpose }: RunRequest,
  go: GoTool,
  dir: string,
): Promise<string[]> {
  const { GOFLAGS = "" } = { ...(await machine.environment()), ...go.env };
  if (process.platform === "win32" || PLACES_BINARY.test([GOFLAGS, ...go.args].join(" "))) return [];
  // Runs with other settings may overlap, and must not start each other's binary.
  const key = createHash("sha1").update(JSON.stringify([dir, go.command(go.args), GOFLAGS]));
  const folder = machine.cachePath?.(`go-${key.digest("hex").slice(0, 12)}`);
  if (!folder) return [];
  if (purpose === "run") noteUse(folder);
  // Use Go's own name for the binary, since a test may look at it.
  const name = path.posix.basename(go.module.importPath(dir).replace(/\/v(?:[2-9]|[1-9]\d+)$/, ""));
  return [`-o=${path.join(folder, `${name}.test`)}`];
}

function noteUse(folder: string): void {
  cached.delete(folder);
  cached.add(folder);
  for (const old of [...cached].slice(0, -MAX_CACHED)) {
    cached.delete(old);
    rm(old, { recursive: true, force: true }).catch(() => {});
  }
}
