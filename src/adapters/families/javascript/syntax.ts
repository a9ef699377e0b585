import type { Node } from "web-tree-sitter";
import { NO_TITLE } from "../../../../reporters/javascript/placement.cjs";
import { escapeRegExp } from "../../../base/text.ts";
import type { Draft, JsonObject } from "../../../tree/types.ts";
import { grammarIn } from "../../language.ts";
import { captured, nestByRange, type RangedDraft } from "../../shared/outline.ts";
import type { ParsedFile, ParseRequest, Syntax } from "../../syntax.ts";
import { abridge } from "./abridge.ts";
import { type Definer, Definers } from "./callee.ts";
import { literalsOf } from "./config-literals.ts";
import { JAVASCRIPT } from "./language.ts";
import { piecesOf, unwrap, withoutComments } from "./literals.ts";
import { unlistedCalls } from "./unlisted.ts";

/** A position's `data`. With neither field, its name is its title. */
export type TitleData = {
  /** The fixed pieces of a title that is only known at run time. */
  parts?: string[];
  table?: boolean;
};

interface Call {
  node: Node;
  start: number;
  end: number;
  draft: RangedDraft;
}

const ROW_PLACEHOLDER = /%[sdifjoOpc#$%]|\$[\p{L}\p{N}_$#.]+/u;
const FUNCTIONS = new Set(["arrow_function", "function_expression", "function_declaration"]);
/** With one of these, a function called `test` is a helper of the file's own. */
const NOT_A_BODY = new Set(["string", "template_string", "number", "array", "regex", "true", "false"]);
const MAX_NAME = 120;

export function parseRequest(file: string, settings?: JsonObject): ParseRequest {
  const grammar = grammarIn(JAVASCRIPT, file)?.name ?? "javascript";
  return { grammar, query: "javascript/neotest-tests", settings };
}

export const syntax: Syntax = {
  abridge: (text, { config }) => (config ? undefined : abridge(text)),

  outline(file) {
    if (file.settings.config) return { positions: [], data: { config: literalsOf(file.root, file.text) } };
    const calls = definingCalls(file);
    const groups = calls.filter(({ draft }) => draft.type === "namespace");
    const listed: Call[] = [];
    const helpers = new Map<number, Node>();
    let hiddenUntil = 0;
    for (const call of calls) {
      if (call.start < hiddenUntil) continue;
      const helper = helperForOthers(call, groups, file.text);
      if (helper) helpers.set(helper.id, helper);
      else listed.push(call);
      if (helper || call.draft.type === "test") hiddenUntil = call.end;
    }
    const inHelpers = [...helpers.values()].flatMap((helper) => [
      helper,
      ...calls.flatMap(({ node, start, end }) =>
        helper.startIndex <= start && end <= helper.endIndex ? node : [],
      ),
    ]);
    const unlisted = [
      ...inHelpers.map((node) => ({ range: file.rangeOf(node) })),
      ...unlistedCalls(file, listed, calls.length > 0),
    ];
    return { positions: nestByRange(listed.map(({ draft }) => draft)), unlisted };
  },
};

/** In source order. */
function definingCalls(file: ParsedFile): Call[] {
  const definers = new Definers(file.matches, file.settings.definers);
  const calls = new Map<number, Call>();
  for (const match of file.matches) {
    const node = captured(match, "call");
    const callee = node?.childForFieldName("function");
    if (!node || !callee) continue;
    const definer = definers.of(callee) ?? (hasTitleAndBody(node) ? definers.guess(callee) : undefined);
    if (!definer || definer.curried || definer.type === "module") continue;
    const [title, body, ...more] = argumentsOf(node);
    if (!title || FUNCTIONS.has(title.type) || (!body && !/string$/.test(title.type))) continue;
    // `it.prop` takes its values between title and body, or in a call of their own before both.
    if (body && NOT_A_BODY.has(body.type) && !FUNCTIONS.has(more.at(-1)?.type ?? "")) continue;
    if (title.type === "array" || title.type === "object") continue;
    const draft = { type: definer.type, ...titleOf(title, definer), range: file.rangeOf(node) };
    calls.set(node.id, { node, start: node.startIndex, end: node.endIndex, draft });
  }
  return [...calls.values()].sort((a, b) => a.start - b.start || b.end - a.end);
}

function argumentsOf(call: Node): Node[] {
  return withoutComments(call.childForFieldName("arguments")?.namedChildren ?? []);
}

function hasTitleAndBody(call: Node): boolean {
  const list = call.childForFieldName("arguments");
  return /string$/.test(list?.firstNamedChild?.type ?? "") && FUNCTIONS.has(list?.lastNamedChild?.type ?? "");
}

function titleOf(title: Node, { table }: Definer): Pick<Draft, "name" | "data"> {
  const pieces = piecesOf(title);
  const literal = pieces.length === 1 ? pieces[0] : undefined;
  if (literal !== undefined && !table) return { name: literal || NO_TITLE };
  const { type, text } = unwrap(title);
  const source = (type === "template_string" ? text.slice(1, -1) : text).replace(/\s*\n\s*/g, " ");
  const parts = pieces.flatMap((piece) => (table ? piece.split(ROW_PLACEHOLDER) : piece)).filter(Boolean);
  const data: TitleData = { parts, table: table || undefined };
  return { name: (literal ?? source.slice(0, MAX_NAME)) || NO_TITLE, data };
}

/**
 * The helper function around a call, if some other `describe` calls. Its tests then belong to that
 * `describe`, where a run will add them; here they would be a position that never gets a result.
 */
function helperForOthers(call: Call, groups: Call[], text: string): Node | undefined {
  const holds = (group: Call, at: number): boolean => group.start < at && at < group.end;
  const from = groups.findLast((group) => holds(group, call.start))?.start ?? 0;
  // Walking up a syntax tree is slow, and most calls have no named function before them in their group.
  if (
    !/\bfunction\b[\s*]+[\w$]|=\s*(async\s*)?(function\b|[(<]|[\w$]+\s*=>)/.test(text.slice(from, call.start))
  )
    return undefined;
  for (let node = call.node.parent; node && node.startIndex >= from; node = node.parent) {
    if (!FUNCTIONS.has(node.type)) continue;
    const owner = node.type === "function_declaration" ? node : node.parent;
    const name =
      owner === node || owner?.type === "variable_declarator" ? owner?.childForFieldName("name") : null;
    if (!name) continue;
    const { startIndex, endIndex } = node;
    const uses = text.matchAll(new RegExp(`(?<![\\w$.])${escapeRegExp(name.text)}(?=[(<),])`, "g"));
    const outside = groups.filter(
      (group) => !holds(group, startIndex) && !(startIndex <= group.start && group.end <= endIndex),
    );
    for (const { index } of uses) if (outside.some((group) => holds(group, index))) return node;
  }
  return undefined;
}
