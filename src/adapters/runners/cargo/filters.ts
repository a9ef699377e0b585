import path from "node:path";
import { escapeRegExp } from "../../../base/text.ts";
import { fileOf, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { RunRequest } from "../../contract.ts";
import { type Crate, isDocTest } from "./crate.ts";
import { type CargoJob, selectorsOf, takes } from "./jobs.ts";
import { plainName } from "./lexer.ts";
import { rustData } from "./syntax.ts";
import type { CargoTool } from "./tool.ts";

/** No test has this name. Without any filter, libtest would run them all. */
const NOTHING = "no-such-test";

/** libtest's arguments for a job. It matches whole names or any part of one, but has no prefixes. */
export async function libtestFilter(request: RunRequest, cargo: CargoTool, job: CargoJob): Promise<string[]> {
  if (job.whole) return [];
  if (job.kind === "docs") return docFilter(request, cargo, job);
  if (job.kind === "custom") return customFilter(job);
  if (job.only) return ["--exact", ...job.only];
  const known = job.crates.flatMap((crate) => job.chosen.flatMap((part) => leafNames(crate, part)));
  const unsure = job.chosen.some(mayGrow) || job.crates.some((crate) => unlistedIn(crate, job).length > 0);
  const listed = unsure ? await listTests(request, cargo, job) : undefined;
  const wanted = listed?.filter((name) => job.crates.some((crate) => takes(job, crate.locate(name))));
  // The compiler keeps `r#` only on keywords.
  const names = new Set(wanted ?? known.flatMap((name) => [name, plainName(name)]));
  return ["--exact", ...(names.size > 0 ? names : [NOTHING])];
}

/** A harness that reported a test as libtest does is assumed to accept one name as libtest does. */
function customFilter({ chosen: [test, another], crates: [crate] }: CargoJob): string[] {
  return crate && test?.type === "test" && !test.range && !another ? ["--exact", ...crate.namesOf(test)] : [];
}

function leafNames(crate: Crate, part: Position): string[] {
  return subtree(part)
    .filter((position) => position.type === "test" && position.children.length === 0 && !isDocTest(position))
    .flatMap((position) => crate.namesOf(position));
}

/** The module paths of a crate's files that lie in a chosen folder, but in which discovery found no test. */
function unlistedIn(crate: Crate, job: CargoJob): string[] {
  return crate.mounts
    .filter(({ file }) => takes(job, { file, rest: [] }) && !job.chosen.some((part) => part.path === file))
    .map(({ names }) => names.join("::"));
}

/** Whether the binary may hold tests in this position that the tree lacks. */
function mayGrow(part: Position): boolean {
  if (part.type === "test") return part.children.length > 0 || Boolean(rustData(part).open);
  return !part.range || Boolean(rustData(fileOf(part) ?? part).open);
}

/** Builds the job's crates and lists their tests. Undefined if that fails, and the run itself then shows why. */
export async function listTests(
  request: RunRequest,
  cargo: CargoTool,
  job: CargoJob,
): Promise<string[] | undefined> {
  if (request.purpose === "explain") return undefined;
  const words = ["test", ...selectorsOf(job, cargo.workspace), ...cargo.buildArgs, "--", "--list"];
  const { code, stdout } = await request.machine.exec(cargo.command(words));
  return code === 0 ? (stdout.match(/^.+(?=: (?:test|benchmark)\r?$)/gm) ?? []) : undefined;
}

async function docFilter(request: RunRequest, cargo: CargoTool, job: CargoJob): Promise<string[]> {
  const crate = job.crates[0] as Crate;
  const paths = job.chosen.map((part) => path.relative(crate.owner.workspaceDir, part.path));
  const isPlainFile = (part: Position): boolean =>
    part.type === "file" &&
    !rustData(part).openDocs &&
    !part.children.some((child) => rustData(child).fullName);
  const isSure = !job.only && unlistedIn(crate, job).length === 0 && job.chosen.every(isPlainFile);
  if (isSure && paths.length > 0 && !paths.some((file) => /\s/.test(file))) return paths;
  const listed = await listTests(request, cargo, job);
  if (!listed) return request.purpose === "explain" ? paths : [NOTHING];
  const wanted = job.only ?? listed.filter((name) => takes(job, crate.locateDoc(name)));
  return wordsSelecting(
    wanted,
    listed.filter((name) => !wanted.includes(name)),
  );
}

/**
 * rustdoc splits its filters at spaces, and all its test names contain spaces. So tests must be selected and skipped
 * by single words.
 */
export function wordsSelecting(wanted: string[], others: string[]): string[] {
  const wordsOf = (name: string): string[] => name.split(/\s+/).filter((word) => !word.startsWith("-"));
  const skipWords = new Map(
    others.map((name) => [name, wordsOf(name).find((word) => !wanted.some((kept) => kept.includes(word)))]),
  );
  const hitBy = (word: string): string[] => others.filter((name) => name.includes(word));
  // A word costs more the more other tests it selects, and most if one of those cannot be skipped.
  const cost = (word: string): number =>
    hitBy(word).reduce((sum, name) => sum + (skipWords.get(name) ? 1 : others.length + 1), 0);
  const selecting = new Set(
    wanted.map((name) => wordsOf(name).sort((a, b) => cost(a) - cost(b))[0] ?? NOTHING),
  );
  const skipped = new Set([...selecting].flatMap(hitBy).flatMap((name) => skipWords.get(name) ?? []));
  return [...(selecting.size > 0 ? selecting : [NOTHING]), ...[...skipped].map((word) => `--skip=${word}`)];
}

/** nextest's filters are patterns, so it needs no list. */
export function nextestFilter(job: CargoJob): string[] {
  if (job.whole) return [];
  if (job.only) return job.only.map((name) => `--filterset=test(=${name})`);
  const below = (name: string, end: string): string =>
    name === ""
      ? "all()"
      : `test(/^${plainName(name)
          .split("::")
          .map((part) => `(r#)?${escapeRegExp(part)}`)
          .join("::")}${end}/)`;
  return job.crates.flatMap((crate) => {
    const modules = crate.mounts.map(({ names }) => names.join("::"));
    const binary = job.crates.length > 1 ? `binary_id(=${crate.binaryId}) & ` : "";
    const filterFor = (name: string, isTest: boolean): string => {
      const elsewhere = modules.filter(
        (inner) => !isTest && inner !== name && (name === "" || inner.startsWith(`${name}::`)),
      );
      const own = binary + below(name, isTest ? "(::|$)" : "::");
      return `--filterset=${[own, ...elsewhere.map((inner) => below(inner, "::"))].join(" - ")}`;
    };
    return [
      ...job.chosen.flatMap((part) =>
        crate.namesOf(part).map((name) => filterFor(name, part.type === "test")),
      ),
      ...unlistedIn(crate, job).map((name) => filterFor(name, false)),
    ];
  });
}
