import { escapeRegExp } from "../../../base/text.ts";
import type { Position } from "../../../tree/types.ts";
import { type MethodData, methodData } from "./members.ts";

/** A test, and what follows its name in that of one of its cases. */
export interface Match {
  test: Position;
  suffix: string;
}

const TYPES = String.raw`(?:[({]([\w$.,[\] ]*)[)}])?`;
/** What may follow a method's name: Kotlin's `$module`, the parameters' types, and the case. */
const TAIL = new RegExp(String.raw`^(?:\$\w+)?${TYPES}\s*([[(].*)?$`, "s");
const ANY_METHOD = /^[\p{L}_][^$([{]*/u;

/** The test in the class's source that a runner's name refers to. */
export function declaredTest(owner: Position, name: string): Match | undefined {
  const exact = bestOf(owner, (start) =>
    name.startsWith(start) ? TAIL.exec(name.slice(start.length)) : null,
  );
  return exact ?? (/\s/.test(name.replace(/\[.*/s, "")) ? bestOf(owner, phrased(name)) : undefined);
}

/** Parses a name as a method that the source does not show, and its case. */
export function undeclaredTest(name: string): { data: MethodData; suffix: string } {
  const method = ANY_METHOD.exec(name)?.[0].trimEnd();
  const tail = method === undefined ? null : TAIL.exec(name.slice(method.length));
  const data: MethodData = tail ? { method } : {};
  if (tail && name[method?.length ?? 0] === "$") data.mangled = true;
  return { data, suffix: tail?.[2] ?? "" };
}

/** Gives the parameters' types and the case, if the name begins with `start`. */
type Reading = (start: string, data: MethodData) => RegExpExecArray | null;

/** Generated display names respace the method's words and may lead with the class's; a case is free text. */
function phrased(name: string): Reading {
  return (start, { parameters, template }) => {
    const words = [...start.replace(/[\s_]/g, "")].map(escapeRegExp).join("[\\s_]*");
    const cases = parameters || template ? String.raw`([\s[].*)?` : "";
    return new RegExp(String.raw`^(?:.*?(?:, | -> ))??${words}(?:\s?(?=\())?${TYPES}${cases}$`, "is").exec(
      name,
    );
  };
}

/** The longest name that fits, then the overload whose parameters fit best. */
function bestOf(owner: Position, read: Reading): Match | undefined {
  let best: (Match & { score: number }) | undefined;
  for (const test of owner.children) {
    const data = methodData(test);
    const { method, parameters = [] } = data;
    if (method === undefined || !test.range) continue;
    for (const start of new Set([method, test.name])) {
      const tail = read(start, data);
      if (!tail) continue;
      const given = tail[1]?.toLowerCase().split(/,\s*/).filter(Boolean) ?? [];
      const same = given.every((type, index) => type === parameters[index]?.toLowerCase());
      const fit = given.length === parameters.length ? (same ? 4 : 2) : 0;
      const score = start.length * 8 + fit + (start === method ? 1 : 0);
      if (score > (best?.score ?? 0)) best = { test, suffix: tail[2] ?? "", score };
    }
  }
  return best;
}
