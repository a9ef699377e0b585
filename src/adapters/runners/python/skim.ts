import { type Definition, normalName, statementAt, traitsOf } from "./definitions.ts";
import { type LogicalLine, logicalLines, matchesAt } from "./logical-lines.ts";

const KEYWORD = /(?:class|def|async[ \t]+def)(?![\w\u0080-\uffff])/y;
const STRING_OR_COMMENT = /("""|'''|"|')(?:\\.|[^\\])*?\1|#[^\n]*/gs;
const HEADER = /^(?:(class)|(?:async[ \t]+)?def)[ \t]+([\w\u0080-\uffff]+)[ \t]*([(:].*)$/s;

/**
 * Reads a module's definitions off its indentation, which is several times cheaper than a parse.
 * Nothing if anything is unusual, or wrong in a way that shows at this level.
 */
export function skim(text: string): Definition[] | undefined {
  const lines = logicalLines(text);
  if (!lines) return undefined;
  const module: Definition[] = [];
  const open: { indent: number; definition: Definition }[] = [];
  const rowOf = rowCounter(text);
  let decorators: { row: number; texts: string[] } | undefined;

  const closeBefore = (at: number, indent: number): boolean => {
    for (let inner = open.at(-1); inner && inner.indent >= indent; inner = open.at(-1)) {
      const { bodyEnd } = lines[at - 1] as LogicalLine;
      const ending = text.slice(text.lastIndexOf("\n", bodyEnd - 1) + 1, bodyEnd).trimEnd();
      if (ending === "") return false;
      const { range, totalRange = range } = inner.definition;
      totalRange[2] = range[2] = rowOf(bodyEnd);
      totalRange[3] = range[3] = Buffer.byteLength(ending);
      open.pop();
    }
    return true;
  };

  for (let at = 0; at < lines.length; at++) {
    const { start, indent, codeEnd } = lines[at] as LogicalLine;
    if (!closeBefore(at, indent)) return undefined;
    const parent = open.at(-1)?.definition;
    const code = start + indent;
    if (text[code] === "@") {
      decorators ??= { row: rowOf(start), texts: [] };
      decorators.texts.push(text.slice(code, codeEnd));
      continue;
    }
    if (!decorators && !matchesAt(KEYWORD, text, code)) {
      const statement = statementAt(text, code, () => [rowOf(start), 0, rowOf(codeEnd), 0]);
      if (statement && text.slice(code, codeEnd).replace(STRING_OR_COMMENT, "").includes(";"))
        return undefined;
      if (statement) (parent?.members ?? module).push(statement);
      continue;
    }
    const [, isClass, name, rest = ""] = HEADER.exec(text.slice(code, codeEnd)) ?? [];
    const bases = isClass ? basesIn(rest) : undefined;
    if (name === undefined || (isClass ? !bases : !/^\(.*\)\s*(->.*)?:/s.test(rest))) return undefined;
    const traits = decorators && traitsOf(decorators.texts);
    const definition: Definition = {
      name: normalName(name),
      bases,
      range: [rowOf(start), indent, 0, 0],
      totalRange: decorators && [decorators.row, indent, 0, 0],
      isFixture: traits?.isFixture,
      mayExpand: traits?.mayExpand,
      members: [],
    };
    decorators = undefined;
    (parent?.members ?? module).push(definition);
    open.push({ indent, definition });
  }
  return !decorators && closeBefore(lines.length, 0) ? module : undefined;
}

/** `header` is what follows a class's name. */
function basesIn(header: string): string[] | undefined {
  const listed: string[] = [];
  let [depth, from] = [0, 1];
  for (const { 0: mark, index } of header.matchAll(/[()[\]{},:#\\]|"[^"\\\n]*"|'[^'\\\n]*'|["']/g)) {
    if (/^[#\\"']$/.test(mark)) return undefined;
    if (depth === 0 && mark === ":")
      return listed.filter((base) => base !== "" && !/^\w+\s*=(?!=)/.test(base));
    if (depth === 1 && (mark === "," || mark === ")")) {
      listed.push(header.slice(from, index).trim());
      from = index + 1;
    }
    if ("([{".includes(mark)) depth++;
    else if (")]}".includes(mark)) depth--;
  }
  return undefined;
}

/** Gives the row of an index. Indices must not decrease. */
function rowCounter(text: string): (index: number) => number {
  let row = 0;
  let newline = text.indexOf("\n");
  return (index) => {
    for (; newline >= 0 && newline < index; newline = text.indexOf("\n", newline + 1)) row++;
    return row;
  };
}
