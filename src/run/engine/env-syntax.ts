import { UserError } from "../../adapters/contract.ts";

const BLANK = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const NAME = /[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)(?:[^\S\n]*=|:(?=[^\S\n]))/y;
const QUOTED = /[^\S\n]*(["'`])((?:\\\1|(?!\1).)*)\1[^\S\n]*(?:#[^\n]*)?(?:\n|$)/sy;
const UNCLOSED = /[^\S\n]*(["'`])(?:\\.|(?!\1)[^\\\n])*\\?(?:\n|$)/y;
const REST_OF_LINE = /[^\n]*\n?/y;
const ESCAPE = /\\([nr"])/g;
const REFERENCE = /\$\{(\w+)(?::-([^}]*))?\}/g;

export interface ParsedEnv {
  variables: Map<string, string>;
  /** The numbers of the lines that are no assignment. */
  strayLines: number[];
}

/**
 * Reads the forms in docs/run-controls.md. `outer` gives the variables from outside the file.
 * The dotenv package cuts a value at any `#`, keeps `\"`, and passes over a bad line without a word.
 */
export function parseEnv(
  file: string,
  source: string,
  outer: (name: string) => string | undefined,
): ParsedEnv {
  const text = source.replace(/\r\n?/g, "\n");
  const parsed: ParsedEnv = { variables: new Map(), strayLines: [] };
  let [offset, line] = [0, 1];

  const take = (pattern: RegExp): string[] => {
    pattern.lastIndex = offset;
    const match = pattern.exec(text) ?? [];
    offset += match[0]?.length ?? 0;
    line += match[0]?.match(/\n/g)?.length ?? 0;
    return match;
  };

  const expand = (value: string): string =>
    value.replace(REFERENCE, (reference, name, fallback) => {
      const known = parsed.variables.get(name) ?? outer(name);
      return (fallback === undefined ? known : known || fallback) ?? reference;
    });

  const takeValue = (name: string): string => {
    const start = line;
    const [, quote, inside = ""] = take(QUOTED);
    if (quote === '"') return expand(inside.replace(ESCAPE, (_, letter) => JSON.parse(`"\\${letter}"`)));
    if (quote) return inside;
    if (take(UNCLOSED).length > 0) {
      throw new UserError(`${file}:${start}: the quote of ${name} is not closed, so nothing was run.`);
    }
    const [written = ""] = take(REST_OF_LINE);
    return expand(written.replace(/\s#.*/s, "").trim());
  };

  while (offset < text.length) {
    if (take(BLANK).length > 0) continue;
    const [, name] = take(NAME);
    if (name) parsed.variables.set(name, takeValue(name));
    else {
      parsed.strayLines.push(line);
      take(REST_OF_LINE);
    }
  }
  return parsed;
}
