import path from "node:path";
import { escapeRegExp } from "../../../base/text.ts";
import { fileOf, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { RunRequest } from "../../contract.ts";
import { type Crate, isChosen, isDocTest } from "./crate.ts";
import { type Job, selectorsOf } from "./jobs.ts";
import { plainName } from "./lexer.ts";
import { rustData } from "./syntax.ts";
import type { CargoTool } from "./tool.ts";

/** No test has this name. Without any filter, libtest would run them all. */
const NOTHING = "no-such-test";

/** libtest's arguments for a job. It matches whole names or any part of one, but has no prefixes. */
export async function libtestFilter(request: RunRequest, cargo: CargoTool, job: Job): Promise<string[]> {
  if (job.whole) return [];
  if (job.kind === "docs") return docFilter(request, cargo, job);
  if (job.kind === "custom") return customFilter(job);
  const chosen = new Set(job.chosen);
  const known = job.crates.flatMap((crate) => job.chosen.flatMap((part) => leafNames(crate, part)));
  const listed = job.chosen.some(mayGrow) ? await listTests(request, cargo, job) : undefined;
  const wanted = listed?.filter((name) => job.crates.some((crate) => isChosen(crate.locate(name), chosen)));
  // The compiler keeps `r#` only on keywords.
  const names = new Set(wanted ?? known.flatMap((name) => [name, plainName(name)]));
  return ["--exact", ...(names.size > 0 ? names : [NOTHING])];
}

/** A harness that reported a test as libtest does is taken to accept one name as libtest does. */
function customFilter({ chosen: [test, another], crates: [crate] }: Job): string[] {
  return crate && test?.type === "test" && !test.range && !another ? ["--exact", ...crate.namesOf(test)] : [];
}

function leafNames(crate: Crate, part: Position): string[] {
  return subtree(part)
    .filter((position) => position.type === "test" && position.children.length === 0 && !isDocTest(position))
    .flatMap((position) => crate.namesOf(position));
}

/** Whether the binary may hold tests in it that the tree does not. */
function mayGrow(part: Position): boolean {
  if (part.type === "test") return part.children.length > 0 || Boolean(rustData(part).open);
  return !part.range || Boolean(rustData(fileOf(part) ?? part).open);
}

/** Builds the job's crates and asks them. Nothing if that fails: the run itself then shows why. */
async function listTests(request: RunRequest, cargo: CargoTool, job: Job): Promise<string[] | undefined> {
  if (request.purpose === "explain") return undefined;
  const words = ["test", ...selectorsOf(job), ...cargo.buildArgs, "--", "--list"];
  const { code, stdout } = await request.machine.exec(cargo.command(words));
  return code === 0 ? (stdout.match(/^.+(?=: (?:test|benchmark)\r?$)/gm) ?? []) : undefined;
}

async function docFilter(request: RunRequest, cargo: CargoTool, job: Job): Promise<string[]> {
  const crate = job.crates[0] as Crate;
  const paths = job.chosen.map((part) => path.relative(crate.owner.workspaceDir, part.path));
  const isPlainFile = (part: Position): boolean =>
    part.type === "file" && !part.children.some((child) => rustData(child).fullName);
  if (job.chosen.every(isPlainFile) && !paths.some((file) => /\s/.test(file))) return paths;
  const listed = await listTests(request, cargo, job);
  if (!listed) return request.purpose === "explain" ? paths : [NOTHING];
  const chosen = new Set(job.chosen);
  const wanted = listed.filter((name) => isChosen(crate.locateDoc(name), chosen));
  return wordsSelecting(
    wanted,
    listed.filter((name) => !wanted.includes(name)),
  );
}

/** rustdoc splits its filters at spaces, which all its names hold: so single words must take and skip. */
export function wordsSelecting(wanted: string[], others: string[]): string[] {
  const wordsOf = (name: string): string[] => name.split(/\s+/).filter((word) => !word.startsWith("-"));
  const skipWords = new Map(
    others.map((name) => [name, wordsOf(name).find((word) => !wanted.some((kept) => kept.includes(word)))]),
  );
  const hitBy = (word: string): string[] => others.filter((name) => name.includes(word));
  // A word is poor if it takes many others along, and worst if one of them cannot be skipped.
  const cost = (word: string): number =>
    hitBy(word).reduce((sum, name) => sum + (skipWords.get(name) ? 1 : others.length + 1), 0);
  const taken = new Set(wanted.map((name) => wordsOf(name).sort((a, b) => cost(a) - cost(b))[0] ?? NOTHING));
  const skipped = new Set([...taken].flatMap(hitBy).flatMap((name) => skipWords.get(name) ?? []));
  return [...(taken.size > 0 ? taken : [NOTHING]), ...[...skipped].map((word) => `--skip=${word}`)];
}

/** nextest's filters are patterns, so it needs no list. */
export function nextestFilter(job: Job): string[] {
  if (job.whole) return [];
  const below = (name: string, end: string): string =>
    name === ""
      ? "all()"
      : `test(/^${plainName(name)
          .split("::")
          .map((part) => `(r#)?${escapeRegExp(part)}`)
          .join("::")}${end}/)`;
  return job.crates.flatMap((crate) =>
    job.chosen.flatMap((part) =>
      crate.namesOf(part).map((name) => {
        const elsewhere = crate.mounts
          .map(({ names }) => names.join("::"))
          .filter(
            (inner) =>
              part.type !== "test" && inner !== name && (name === "" || inner.startsWith(`${name}::`)),
          );
        const own = below(name, part.type === "test" ? "(::|$)" : "::");
        const binary = job.crates.length > 1 ? `binary(=${crate.target.name}) & ` : "";
        return `--filterset=${[binary + own, ...elsewhere.map((inner) => below(inner, "::"))].join(" - ")}`;
      }),
    ),
  );
}
