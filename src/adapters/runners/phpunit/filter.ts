import { fileOf, filesOf, pathInFile } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { ExtraTest } from "./selection.ts";

/** PCRE compiles patterns of at most 64 KB, and PHPUnit reads one that fails as plain text. */
const MAX_PATTERN = 20_000;
/** PHPUnit 9 names a stand-in like this when a data provider skips or fails. */
const STAND_IN = String.raw`PHPUnit\\Framework\\\w+TestCase::|The data provider specified for `;

export interface FilterBatch {
  targets: Position[];
  /** One pattern for each target. Absent if the targets' paths select the tests by themselves. */
  patterns?: string[];
}

/**
 * Groups the targets into as few processes as their filters allow. That is one process, unless there are hundreds of
 * single tests.
 */
export function batchesOf(targets: readonly Position[]): FilterBatch[] {
  if (targets.every(isWhole)) return [{ targets: [...targets] }];
  const patterns = new Map(targets.map((target) => [target, patternOf(target)]));
  const sizeOf = (some: readonly Position[]): number =>
    some.reduce((sum, target) => sum + (patterns.get(target)?.length ?? 0), 0);
  const filtered = (some: Position[]): FilterBatch[] => {
    if (some.length > 1 && sizeOf(some) > MAX_PATTERN) {
      const half = some.length >> 1;
      return [...filtered(some.slice(0, half)), ...filtered(some.slice(half))];
    }
    return [{ targets: some, patterns: some.map((target) => patterns.get(target) as string) }];
  };
  const whole = targets.filter(isWhole);
  // A pattern can name only the classes that are listed.
  const named = whole.every(
    (target) => target.type !== "dir" && filesOf(target)[0]?.children[0]?.data?.class,
  );
  if (whole.length === 0 || (named && sizeOf(targets) <= MAX_PATTERN)) return filtered([...targets]);
  return [{ targets: whole }, ...filtered(targets.filter((target) => !isWhole(target)))];
}

/** The value of `--filter`, if the batch needs one. */
export function filterOf({ patterns }: FilterBatch, extras: ExtraTest[]): string | undefined {
  const choices = patterns && [...patterns, ...extras.map((extra) => testPattern(extra.class, extra.method))];
  return choices && `/^(?:${STAND_IN})?(?:${choices.join("|")})/sD`;
}

function isWhole(target: Position): boolean {
  const file = fileOf(target);
  return !file || file === target || (target.parent === file && file.children.length === 1);
}

/** Matches PHPUnit's name for a test: `Class::method`, or `Class::method with data set "name"`. */
function patternOf(target: Position): string {
  const [owner, method, dataSet] = pathInFile(target);
  if (!owner)
    return filesOf(target)
      .flatMap((file) => file.children.map(patternOf))
      .join("|");
  const className = String(owner.data?.class ?? owner.name);
  if (!method || !dataSet) return testPattern(className, method?.name);
  const label = bytesAsPattern(Buffer.from(String(dataSet.data?.bytes), "hex"));
  return `${nameAsPattern(className)}::${nameAsPattern(method.name)} with data set ${label}$`;
}

function testPattern(className: string, method?: string): string {
  return `${nameAsPattern(className)}::${method === undefined ? "" : `${nameAsPattern(method)}(?:$| )`}`;
}

function nameAsPattern(name: string): string {
  const utf8 = bytesAsPattern(Buffer.from(name));
  return /[\u0080-\u00ff]/.test(name) ? `(?:${utf8}|${bytesAsPattern(Buffer.from(name, "latin1"))})` : utf8;
}

function bytesAsPattern(bytes: Buffer): string {
  return bytes
    .toString("latin1")
    .replace(/[^\w ]/g, (char) =>
      char === "\\" ? "\\\\" : `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`,
    );
}
