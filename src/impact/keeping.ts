// Recognises caches by how they are written. A wrong yes only makes more tests run.
import { escapeRegExp } from "../base/text.ts";
import type { FunctionSpan } from "../discovery/functions.ts";

const MEMOISER = /\b(lru_cache|cache[ds]?|cached_?property|cacheable|memo\w*|once\w*|lazy\w*|singleton)\b/i;
const STORES_BY_NAME =
  /\b(setdefault|computeIfAbsent|get_or_init|getOrPut)\b|cache|memo|once\b|lazy|\?\?=|\|\|=/i;
const STORE =
  /^\s*(?:return\s+\(?|if .*?\)\s*)?(([\w$@]+)(?:(?:\.|->|::)[\w$]+)*?)(\[.*?\]\s*=(?!=)|\.(?:set|put)\(|\s*=(?![=>]))/;
const OUTLIVES_CALL = /^(self|this|cls|static|\$this|@.*)$/;

/** Whether a definition's head wraps it so that later calls skip its body. Its name and parameters do not count. */
export function wrapsInCache(head: string, name: string): boolean {
  return MEMOISER.test(
    name ? head.replace(new RegExp(`(?<![\\w$])${escapeRegExp(name)}\\s*\\(.*`), "") : head,
  );
}

/** Whether a function stores, at a row or after it, in something that outlives the call and that it also reads. */
export function keepsResult(
  path: string,
  lines: string[],
  { head, first, last }: FunctionSpan,
  row: number,
): boolean {
  const whole = lines.slice(head, last + 1).join("\n");
  const signature = lines
    .slice(head, first)
    .join("\n")
    .replace(/("""|''')[\s\S]*/, "");
  // The row may lie in a callback or in a long statement, which starts above it.
  const from = Math.max(first, row - 2);
  return lines.slice(from, last + 1).some((line, offset) => {
    if (/^\s*(#|\/\/)/.test(line)) return false;
    if (STORES_BY_NAME.test(line)) return true;
    const [, target, root = ""] = STORE.exec(line) ?? [];
    if (!target) return false;
    const has = (pattern: string, text: string): boolean =>
      new RegExp(
        pattern.replaceAll("NAME", () => escapeRegExp(root)),
        "m",
      ).test(text);
    // In these languages a plain assignment makes a local.
    const implicit = /\.(py|rb|php)$/.test(path) && has("^\\s*NAME\\s*=(?!=)", whole);
    const local =
      implicit ||
      has("\\b(let|const|var|val)\\s+NAME\\b|\\bNAME\\s*:=", whole) ||
      has("[(,]\\s*\\**NAME\\s*[:,)=]", signature.replace(/=\s*(\{\}|\[\])/g, "!").replace(/\w+\s*!/g, ""));
    if (local && !OUTLIVES_CALL.test(root) && !has("\\b(global|nonlocal|static)\\b.*NAME", whole))
      return false;
    const earlier = lines.slice(first, from + offset + 1).join("\n");
    const word = `(?<![\\w$])${escapeRegExp(target)}(?![\\w$])`;
    return new RegExp(`\\b(if|unless|return)\\b.*${word}|${word}(\\.get\\(|\\[.*\\](?!\\s*=))`).test(earlier);
  });
}
