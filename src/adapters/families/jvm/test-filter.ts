import { escapeRegExp } from "../../../base/text.ts";
import { lineage, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { classData } from "./members.ts";

/** The tests that a task or an execution is configured to run. With no `include`, it runs all that are not excluded. */
export interface TestFilter {
  include: string[];
  exclude: string[];
}

export function passes({ include, exclude }: TestFilter, matches: (rule: string) => boolean): boolean {
  return (include.length === 0 || include.some(matches)) && !exclude.some(matches);
}

export const classFile = (className: string): string => `${className.replaceAll(".", "/")}.class`;

/** Ant's patterns, which both tools use for class files. */
export function matchesPath(pattern: string, file: string): boolean {
  return new RegExp(`^${pathExpression(pattern)}$`).test(file);
}

/** Such a pattern as a regular expression, which Java reads alike. */
export function pathExpression(pattern: string): string {
  const wildcards: Record<string, string> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
  return pattern
    .replace(/\/$/, "/**")
    .replace(/\*\*\/?|[*?]|[^*?]+/g, (part) => wildcards[part] ?? escapeRegExp(part));
}

/** The tests below a position, or the classes where none is listed. */
export function leavesOf(target: Position): Position[] {
  return subtree(target).filter(({ children }) => children.length === 0);
}

/** Whether tags let a test through, as far as its source shows them. */
export function admitsTags(testFilter: TestFilter, test: Position): boolean {
  const tags = lineage(test).flatMap((one) => classData(one).tags ?? []);
  return passes(testFilter, (expression) => holds(expression, tags));
}

/** Evaluates JUnit's `a & !(b | c)`, or Surefire's `p.A AND NOT p.B, p.C`. */
function holds(expression: string, tags: string[]): boolean {
  const operators: Record<string, string> = { AND: "&", OR: "|", NOT: "!", ",": "|", "&&": "&", "||": "|" };
  let rest = expression.replace(/(?:any|none)\(\)|&&|\|\||,|[^\s()!&|,]+/g, (word) => {
    if (word.endsWith("()")) return String(Number((word === "any()") === tags.length > 0));
    const operator = Object.hasOwn(operators, word) ? operators[word] : undefined;
    return operator ?? String(Number(tags.includes(word) || tags.includes(word.replace(/.*[.$]/, ""))));
  });
  const sum = (flat: string): boolean =>
    flat.split("|").some((term) => term.split("&").every((one) => /^(!!)*(1|!0)$/.test(one)));
  rest = rest.replace(/\s/g, "");
  for (let before = ""; before !== rest; ) {
    before = rest;
    rest = rest.replace(/\(([^()]*)\)/g, (_, inner: string) => String(Number(sum(inner))));
  }
  return sum(rest);
}
