import { fileOf, filesOf, pathInFile } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";

/** PCRE compiles patterns of at most 64 KB, and PHPUnit reads one that fails as plain text. */
const MAX_PATTERN = 20_000;
/** PHPUnit 9 names a stand-in like this when a data provider skips or fails. */
const STAND_IN = String.raw`PHPUnit\\Framework\\\w+TestCase::|The data provider specified for `;

export interface Batch {
  targets: Position[];
  /** For `--filter`. None if the targets' paths say it all. */
  filter?: string;
}

/** The targets in as few processes as their filters allow: one, short of hundreds of single tests. */
export function batchesOf(targets: readonly Position[]): Batch[] {
  if (targets.every(isWhole)) return [{ targets: [...targets] }];
  const patterns = new Map(targets.map((target) => [target, patternOf(target)]));
  const sizeOf = (some: readonly Position[]): number =>
    some.reduce((sum, target) => sum + (patterns.get(target)?.length ?? 0), 0);
  const filtered = (some: Position[]): Batch[] => {
    if (some.length > 1 && sizeOf(some) > MAX_PATTERN) {
      const half = some.length >> 1;
      return [...filtered(some.slice(0, half)), ...filtered(some.slice(half))];
    }
    const choices = some.map((target) => patterns.get(target)).filter(Boolean);
    return [{ targets: some, filter: `/^(?:${STAND_IN})?(?:${choices.join("|")})/sD` }];
  };
  const whole = targets.filter(isWhole);
  if (whole.length === 0 || sizeOf(targets) <= MAX_PATTERN) return filtered([...targets]);
  return [{ targets: whole }, ...filtered(targets.filter((target) => !isWhole(target)))];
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
  const prefix = `${nameAsPattern(String(owner.data?.class ?? owner.name))}::`;
  if (!method) return prefix;
  const test = prefix + nameAsPattern(method.name);
  if (!dataSet) return `${test}(?:$| )`;
  return `${test} with data set ${bytesAsPattern(Buffer.from(String(dataSet.data?.bytes), "hex"))}$`;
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
