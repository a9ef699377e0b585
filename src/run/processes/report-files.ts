import { readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import type { ReportFiles } from "../../adapters/contract.ts";

const POLL_MS = 100;

/** Passes report files to their reader as they appear or change. The returned function makes the final pass. */
export function followReports(reports: ReportFiles): () => void {
  const settled = stampsIn(reports);
  const offered = new Map(settled);
  let previous = settled;
  const offer = (final: boolean): void => {
    const stamps = stampsIn(reports);
    for (const [file, stamp] of stamps) {
      if (stamp === (final ? settled : offered).get(file)) continue;
      // A large report that is still growing is not worth reading yet.
      if (!final && stamp !== previous.get(file)) continue;
      const bytes = attempt(() => readFileSync(file));
      if (!bytes) continue;
      offered.set(file, stamp);
      if (reports.read({ path: file, bytes, final })) settled.set(file, stamp);
    }
    previous = stamps;
  };
  const timer = setInterval(offer, POLL_MS, false);
  return () => {
    clearInterval(timer);
    offer(true);
  };
}

function stampsIn({ dirs, suffix }: ReportFiles): Map<string, string> {
  const stamps = new Map<string, string>();
  for (const dir of dirs) {
    for (const name of attempt(() => readdirSync(dir)) ?? []) {
      const stats = name.endsWith(suffix) ? attempt(() => statSync(path.join(dir, name))) : undefined;
      if (stats?.isFile()) stamps.set(path.join(dir, name), `${stats.ino}:${stats.size}:${stats.mtimeMs}`);
    }
  }
  return stamps;
}

/** The runner may delete its reports at any moment. */
function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
