// Recognises caches by how they are written. A wrong yes only makes more tests run.
import type { FunctionSpan } from "../discovery/functions.ts";
import { type Definition, type Source, wordPattern } from "./source.ts";

export const MEMOISER =
  /\b(a?lru_cache|cache[ds]?|cached_?\w+|cacheable|memo\w*|once\w*|lazy\w*|singleton)\b/i;
const WRAPPING = new RegExp(`^(?!\\s*@).*${MEMOISER.source}\\s*[({<]`, "i");
const ADDS = "set|put|add|push|append|extend|update|insert|setdefault|computeIfAbsent|get_or_init|getOr\\w+";
const STORE = new RegExp(
  `(?<![\\w$.@#>:])(([\\w$@]+)(?:(?:\\.#?|->|::)[\\w$]+)*?)(?:(\\[.*?\\])?\\s*(\\?\\?|\\|\\|)?=(?![=>])|\\.(${ADDS})\\()(.*)`,
);
const OF_INSTANCE = /^(self\.|this\.|\$this->|@(?!@))/;

/** Code whose result outlives its call, so that a later test can use it without running it. */
export interface Keeper {
  code: Definition;
  /** A test that ran any of these rows may have filled it. Without them, any test may. */
  filling?: readonly [first: number, last: number];
  /** The functions that hand it out. Without them, a wrapper does so where coverage cannot see it. */
  readers?: FunctionSpan[];
  /** The constructor or outer function of which each call makes a new place to keep it. */
  maker?: FunctionSpan;
  /** It keeps what it is given, which may come from anywhere. */
  given?: boolean;
  /** It fills without first looking, as set-up does. */
  eager?: boolean;
}

export function keepersIn(source: Source): Keeper[] {
  return source.definitions.flatMap((code): Keeper[] => {
    const { span } = code;
    if (!span) return WRAPPING.test(source.lines[code.top] as string) ? [{ code }] : [];
    const decorators = source
      .text(span.top, span.head)
      .split(new RegExp(`${wordPattern(span.name)}\\s*\\(`))[0];
    if (span.name !== "" && MEMOISER.test(decorators as string)) {
      const maker = /property/i.test(decorators as string) ? constructorOf(source, span) : undefined;
      return [{ code, filling: [span.first, span.last], maker }];
    }
    const rows = Array.from({ length: span.last + 1 - span.first }, (_, offset) => span.first + offset);
    return rows.flatMap((row) => storeAt(source, code, span, row) ?? []);
  });
}

function constructorOf({ spans }: Source, { holder }: FunctionSpan): FunctionSpan | undefined {
  const found = spans.filter(({ name }) => holder !== "" && name === holder);
  return found.length === 1 ? found[0] : undefined;
}

/** An assignment or addition to something that outlives the call, and that is read again. */
function storeAt(source: Source, code: Definition, span: FunctionSpan, row: number): Keeper | undefined {
  const line = (source.lines[row] as string)
    .replace(/\bObject\.assign\(([\w$.]+),/, "$1.set(")
    .replace(/^(\s*[\w.]+): [^=]*=/, "$1 =");
  const [, target, root = "", index, orElse, method, value = ""] = STORE.exec(line) ?? [];
  if (!target || source.at(row)[0] !== span) return undefined;
  const place = placeOf(source, span, { target, root, whole: !index && !method });
  if (!place) return undefined;

  const word = wordPattern(target);
  const tests = `\\b(if|unless)\\b.*${word}|hasattr\\(${wordPattern(root)}|return ${word}\\[|${word}\\.get\\(`;
  const read = new RegExp(
    place.known ? `${tests}|\\breturn\\b.*${word}|${word}(\\.(get|has)\\(|\\[.*\\](?!\\s*=))` : tests,
  );
  const readers = source.lines
    .flatMap((text, at) => (text.includes(root) && read.test(text) ? (source.at(at)[0] ?? []) : []))
    .filter((reader) => place.known || reader === span);
  const readsToo = orElse || (place.known && /^(setdefault|compute|get)/.test(method ?? ""));
  if (readers.length === 0 && !readsToo && !MEMOISER.test(target)) return undefined;
  const stored = /^(?:[\w$]+,)?\s*([\w$]+)[\s);]*$/.exec(value)?.[1];
  const given = place.known && stored !== undefined && source.isParameter(stored, span);
  // The row may not be the one by which the tool counts its statement.
  const filling = [/[(,]\s*$/.test(source.lines[row - 1] ?? "") ? span.first : row, row] as const;
  const eager = !readsToo && !readers.includes(span);
  return { code, filling, readers: [...new Set([span, ...readers])], maker: place.maker, given, eager };
}

/** Where a store goes: nowhere, if it ends with the call. With `known`, the place is this file's own. */
function placeOf(
  source: Source,
  span: FunctionSpan,
  { target, root, whole }: { target: string; root: string; whole: boolean },
): { known: boolean; maker?: FunctionSpan } | undefined {
  const declaration = (name: string): string | undefined =>
    source.lines[source.definitions.find(({ names }) => names.includes(name))?.top ?? -1];
  const isStatic = /\bstatic\s|\bdef self\./.test(source.lines[span.head] as string);
  if (/^(cls\.|@@)|::/.test(target) || (isStatic && OF_INSTANCE.test(target))) return { known: true };
  if (OF_INSTANCE.test(target)) {
    const attribute = declaration(/[\w$]+/.exec(target.replace(OF_INSTANCE, ""))?.[0] ?? "") ?? "";
    // In Python, a collection that the class's body makes is shared by all its objects.
    if (!whole && source.path.endsWith(".py") && /^\s+[^(]*=/.test(attribute)) return { known: true };
  } else {
    // `key=value` among arguments assigns nothing, and nor does a Python function to a name that it has not claimed.
    const claim = new RegExp(`\\b(global|nonlocal)\\b.*${wordPattern(root)}`);
    const isClaimed = claim.test(source.text(span.first, span.last));
    if (whole && target === root && source.path.endsWith(".py") && !isClaimed) return undefined;
    const maker = source.at(span.first).find((one) => source.isLocal(root, one));
    if (maker) return maker === span ? undefined : { known: true, maker };
    const declared = declaration(root) ?? "";
    const isField = /\.(java|kt)$/.test(source.path) && /^\s+(?!.*\bstatic\b)/.test(declared);
    if (!isField) return { known: isClaimed || (declared !== "" && !/\b(import|require)\b/.test(declared)) };
  }
  const maker = constructorOf(source, span);
  return span.holder !== "" && span.name === span.holder ? undefined : { known: maker !== undefined, maker };
}
