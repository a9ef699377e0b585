import { readFileSync } from "node:fs";
import path from "node:path";
import { UserError } from "../adapters/contract.ts";
import { parseCobertura } from "../adapters/shared/cobertura.ts";
import { parseLcov, type ReportedFile } from "../adapters/shared/lcov.ts";
import { foldersUpFrom, isWithin, realPath } from "../base/paths.ts";
import { decodeText, messageOf } from "../base/text.ts";
import { statOf } from "../discovery/stamp.ts";

const MAX_REPORT_BYTES = 64 * 2 ** 20;

export interface PathMapping {
  local: string;
  remote: string;
}

/** The files of an LCOV or Cobertura report that are on this machine, by real path, and the others' names. */
export async function readReport(
  report: string,
  cwd: string,
  mappings: PathMapping[],
): Promise<{ found: Map<string, ReportedFile>; missing: string[] }> {
  const { files, folders } = await parse(report).catch((error) => {
    throw new UserError(`${report} cannot be loaded: ${messageOf(error)}. The coverage is as it was.`);
  });
  const local = (written: string): string => {
    const posix = written.replaceAll("\\", "/");
    const mapping = mappings
      .map((one) => ({ ...one, remote: one.remote.replaceAll("\\", "/").replace(/\/$/, "") }))
      .sort((a, b) => b.remote.length - a.remote.length)
      .find(({ remote }) => isWithin(posix, remote, "/"));
    return mapping ? mapping.local + posix.slice(mapping.remote.length) : posix;
  };
  const bases = [
    ...folders.map((dir) => path.resolve(cwd, local(dir))),
    ...foldersUpFrom(path.dirname(report)),
    cwd,
  ];
  const [found, missing] = [new Map<string, ReportedFile>(), [] as string[]];
  for (const file of files) {
    const written = local(file.measurable.path);
    const place = bases
      .map((base) => path.resolve(base, written))
      .find((candidate) => statOf(candidate)?.isFile());
    if (place) found.set(realPath(place), file);
    else missing.push(file.measurable.path);
  }
  if (found.size > 0) return { found, missing };
  const advice = `None of the files in ${report} is here, such as ${missing[0]}. Give path_mappings for them.`;
  throw new UserError(missing[0] ? advice : `${report} names no source file. The coverage is as it was.`);
}

async function parse(report: string): Promise<{ files: ReportedFile[]; folders: string[] }> {
  const stats = statOf(report);
  if (!stats?.isFile()) throw new Error(stats ? "it is not a file" : "there is no such file");
  if (stats.size > MAX_REPORT_BYTES) throw new Error(`it is larger than ${MAX_REPORT_BYTES / 2 ** 20} MB`);
  const bytes = readFileSync(report);
  const text = decodeText(bytes);
  return /^\s*</.test(text) ? parseCobertura(bytes) : { files: parseLcov(text), folders: [] };
}
