import { escapeRegExp } from "../../../base/text.ts";

const compiled = new Map<string, RegExp>();

/** Python's `fnmatch`, in which `*` also crosses slashes. */
export function fnmatch(text: string, pattern: string): boolean {
  let expression = compiled.get(pattern);
  if (!expression) {
    const source = pattern.replace(/\[!?.[^\]]*\]|./gs, (piece) => {
      if (piece === "*") return ".*";
      if (piece === "?") return ".";
      if (piece.length === 1) return escapeRegExp(piece);
      return `[${piece
        .slice(1, -1)
        .replace(/[\\\]^]/g, "\\$&")
        .replace(/^!/, "^")}]`;
    });
    expression = new RegExp(`^${source}$`, "s");
    compiled.set(pattern, expression);
  }
  return expression.test(text);
}

/** The rule of `python_classes` and `python_functions`: each pattern is a prefix or a glob. */
export function matchesName(name: string, patterns: readonly string[]): boolean {
  return patterns.some(
    (pattern) => name.startsWith(pattern) || (/[*?[]/.test(pattern) && fnmatch(name, pattern)),
  );
}

/** The rule of `python_files` and `norecursedirs`: a pattern with a slash is matched against the path's end. */
export function matchesPath(posixPath: string, patterns: readonly string[]): boolean {
  const name = posixPath.slice(posixPath.lastIndexOf("/") + 1);
  return patterns.some((pattern) =>
    pattern.includes("/") ? fnmatch(`/${posixPath}`, `*/${pattern}`) : fnmatch(name, pattern),
  );
}
