import type { RunRequest } from "../../contract.ts";
import { listTests } from "./filters.ts";
import { type CargoJob, takes } from "./jobs.ts";
import { plainName } from "./lexer.ts";
import type { MacroData } from "./macros.ts";
import type { CargoTool } from "./tool.ts";

/**
 * Narrows the jobs to the tests that the macro at the cursor makes, by asking the binaries. Returns no job if it
 * makes no test.
 */
export async function narrowToCursor(
  request: RunRequest,
  cargo: CargoTool,
  jobs: CargoJob[],
): Promise<CargoJob[]> {
  const { words = [], docs = false }: MacroData = request.cursor?.data ?? {};
  const narrowed: CargoJob[] = [];
  for (const job of jobs.filter(({ kind }) => kind === (docs ? "docs" : "tests"))) {
    const made = ((await listTests(request, cargo, job)) ?? []).filter((name) =>
      job.crates.some((crate) => {
        const place = docs ? crate.locateDoc(name) : crate.locate(name);
        return takes(job, place) && (place.rest.length > 0 || !place.position?.range);
      }),
    );
    const depth = (
      job.crates[0]?.namesOf(request.targets[0] ?? request.report.root)[0]?.match(/[^:]+/g) ?? []
    ).length;
    const named = made.filter((name) =>
      plainName(name)
        .split("::")
        .slice(depth)
        .some((part) => words.includes(part)),
    );
    const only = named.length > 0 ? named : made;
    if (only.length > 0) narrowed.push({ ...job, whole: false, only });
  }
  return narrowed;
}
