import { readFileSync } from "node:fs";
import path from "node:path";
import { UserError } from "../adapters/contract.ts";
import { parseCobertura } from "../adapters/shared/cobertura.ts";
import { parseJacoco } from "../adapters/shared/jacoco-xml.ts";
import { loadXmlParser } from "../adapters/shared/junit-xml.ts";
import { parseLcov, type ReportedFile } from "../adapters/shared/lcov.ts";
import { addTo } from "../base/groups.ts";
import { foldersUpFrom, isWithin, realPath } from "../base/paths.ts";
import { decodeText, messageOf } from "../base/text.ts";
import { statOf } from "../discovery/stamp.ts";
import { jvmSources } from "./jvm-sources.ts";

const MAX_REPORT_BYTES = 64 * 2 ** 20;

export interface PathMapping {
  local: string;
  remote: string;
}

export interface LoadedReport {
  /** By real path. A report may spell one file in several ways. */
  found: Map<string, ReportedFile[]>;
  /** The names of the files that are not on this machine. */
  missing: string[];
  /** The names that stand for several files, whose lines the report does not tell apart. */
  ambiguous: string[];
}

interface Entry {
  file: ReportedFile;
  /** The local files that the report's name may refer to. */
  places: string[];
}

/** Reads an LCOV, Cobertura or JaCoCo report, and finds its files. */
export async function readReport(
  report: string,
  cwd: string,
  mappings: PathMapping[],
): Promise<LoadedReport> {
  const entries = await entriesOf(report, cwd, mappings).catch((error) => {
    throw new UserError(`${report} cannot be loaded: ${messageOf(error)}. The coverage is unchanged.`);
  });
  const loaded: LoadedReport = { found: new Map(), missing: [], ambiguous: [] };
  for (const { file, places } of entries) {
    if (places.length === 1) addTo(loaded.found, places[0] as string, file);
    else (places.length === 0 ? loaded.missing : loaded.ambiguous).push(file.measurable.path);
  }
  for (const [place, files] of loaded.found) {
    // Two modules of a JaCoCo report each have a file of this name, and only one of those is here.
    const names = files.map(({ measurable }) => measurable.path);
    if (new Set(names).size === names.length) continue;
    loaded.found.delete(place);
    loaded.ambiguous.push(...names);
  }
  if (loaded.found.size > 0 || loaded.ambiguous.length > 0) return loaded;
  const [example] = loaded.missing;
  const advice = `None of the files in ${report} is here, such as ${example}. Give path_mappings for them.`;
  throw new UserError(example ? advice : `${report} names no source file. The coverage is unchanged.`);
}

async function entriesOf(report: string, cwd: string, mappings: PathMapping[]): Promise<Entry[]> {
  const stats = statOf(report);
  if (!stats?.isFile()) throw new Error(stats ? "it is not a file" : "there is no such file");
  if (stats.size > MAX_REPORT_BYTES) throw new Error(`it is larger than ${MAX_REPORT_BYTES / 2 ** 20} MB`);
  const text = decodeText(readFileSync(report));
  const xml = /^\s*</.test(text) ? (await loadXmlParser())(text) : undefined;
  if (xml?.name === "report") {
    const placesOf = await jvmSources(report, cwd);
    return parseJacoco(xml).map((file) => ({ file, places: placesOf(file) }));
  }
  if (xml && xml.name !== "coverage") throw new Error(`its <${xml.name}> is not Cobertura's or JaCoCo's`);
  const { files, folders } = xml ? parseCobertura(xml) : { files: parseLcov(text), folders: [] };
  const sources = folders.map((dir) => path.resolve(cwd, toLocal(dir, mappings)));
  // The report's own source folders all rank equally. The other folders are guesses, tried in turn.
  const choices = [sources, ...[...foldersUpFrom(path.dirname(report)), cwd].map((dir) => [dir])];
  return files.map((file) => {
    const written = toLocal(file.measurable.path, mappings);
    const filesIn = (dirs: string[]): string[] =>
      dirs.map((dir) => path.resolve(dir, written)).filter((place) => statOf(place)?.isFile());
    const places = filesIn(choices.find((dirs) => filesIn(dirs).length > 0) ?? []);
    return { file, places: [...new Set(places.map(realPath))] };
  });
}

function toLocal(written: string, mappings: PathMapping[]): string {
  const posix = written.replaceAll("\\", "/");
  const mapping = mappings
    .map((one) => ({ ...one, remote: one.remote.replaceAll("\\", "/").replace(/\/$/, "") }))
    .sort((a, b) => b.remote.length - a.remote.length)
    .find(({ remote }) => isWithin(posix, remote, "/"));
  return mapping ? mapping.local + posix.slice(mapping.remote.length) : posix;
}
