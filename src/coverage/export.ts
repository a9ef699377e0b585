import { readFileSync, statSync } from "node:fs";
import { UserError } from "../adapters/contract.ts";
import { parseLcov } from "../adapters/shared/lcov.ts";
import { writeAtomically } from "../base/atomic-file.ts";
import { decodeText, messageOf } from "../base/text.ts";
import type { FileCoverage } from "./lines.ts";

/** Without `force`, it replaces only a file that is empty or holds an LCOV report. */
export function writeLcov(target: string, report: string, force: boolean): void {
  try {
    const stats = statSync(target, { throwIfNoEntry: false });
    if (stats && !stats.isFile()) throw new Error("it is not a file");
    if (stats?.size && !force && !isLcov(readFileSync(target)))
      throw new Error("it exists and is not an LCOV report. Use :Neotest! coverage export to replace it");
    writeAtomically(target, report, { shared: true });
  } catch (error) {
    throw new UserError(`${target} cannot be written: ${messageOf(error)}.`);
  }
}

function isLcov(bytes: Buffer): boolean {
  try {
    return parseLcov(decodeText(bytes)).length > 0;
  } catch {
    return false;
  }
}

/** One file's record in LCOV. */
export function lcovRecord(file: string, { lines, branch_lines = [] }: FileCoverage): string {
  const branches = [...lines, ...branch_lines].flatMap(
    ({ line, hits, branches: count = 0, branches_taken: taken = 0 }) =>
      Array.from(
        { length: count },
        (_, index) => `BRDA:${line + 1},0,${index},${hits + taken > 0 ? Number(index < taken) : "-"}`,
      ),
  );
  const taken = branches.filter((branch) => branch.endsWith(",1")).length;
  return [
    `SF:${file}`,
    ...lines.map(({ line, hits }) => `DA:${line + 1},${hits}`),
    ...(branches.length > 0 ? [...branches, `BRF:${branches.length}`, `BRH:${taken}`] : []),
    `LF:${lines.length}`,
    `LH:${lines.filter(({ hits }) => hits > 0).length}`,
    "end_of_record\n",
  ].join("\n");
}
