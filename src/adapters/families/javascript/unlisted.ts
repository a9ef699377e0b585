import type { Node } from "web-tree-sitter";
import type { Unlisted } from "../../../tree/types.ts";
import type { ParsedFile } from "../../syntax.ts";
import { unwrap } from "./literals.ts";

/** The `data` of a region that is a call. A region without it is in a helper that defines tests for others. */
export type CallData = {
  call?: boolean;
  /** The first and last row of the function that it calls, if the file has that. Runners may locate tests there. */
  helper?: [number, number];
};

interface Listed {
  node: Node;
  start: number;
  draft: { type: string };
}

export const TEST_FILE = /\b(test|spec)(-d)?\.\w+$/;
const DEFINES_NOTHING =
  /^((before|after|around)(All|Each)?|vi|vitest|jest|expect|expectTypeOf|assert\w*|console|process|Object|require|import|chai|this|setup|teardown|suiteSetup|suiteTeardown|mock)\b|\.((before|after|around)(All|Each)|override|use|configure|push|set|add)$/;
const NAMED_FOR_TESTS = /test|describe|suite|spec/i;
const BLOCKS = /^(statement_block|(for|for_in|while|if|try)_statement|else_clause)$/;

/** The calls beside a file's tests that may define more of them, such as `ruleTester.run(...)`. */
export function unlistedCalls(file: ParsedFile, listed: Listed[], hasTests: boolean): Unlisted[] {
  const starts = listed.map(({ start }) => start);
  const known = new Set(starts);
  const bodies = listed.flatMap(({ node, draft }) => {
    const given = draft.type === "namespace" ? node.childForFieldName("arguments")?.namedChildren : [];
    return given?.flatMap((argument) => argument.childForFieldName("body") ?? []) ?? [];
  });
  const likely = hasTests || TEST_FILE.test(file.path);
  const regionsIn = (block: Node): Unlisted[] =>
    block.namedChildren.flatMap((statement): Unlisted[] => {
      const { startIndex, endIndex } = statement;
      if (known.has(startIndex)) return [];
      if (BLOCKS.test(statement.type)) return regionsIn(statement);
      const call =
        statement.type === "expression_statement" && unwrap(statement.firstNamedChild ?? statement);
      const callee = call && call.type === "call_expression" && call.childForFieldName("function")?.text;
      if (!callee || DEFINES_NOTHING.test(callee) || !(likely || NAMED_FOR_TESTS.test(callee))) return [];
      if (starts.some((start) => startIndex <= start && start < endIndex)) return [];
      const data: CallData = { call: true, helper: rowsOfFunction(statement, callee) };
      return [{ range: file.rangeOf(statement), data }];
    });
  return [file.root, ...bodies].flatMap(regionsIn);
}

function rowsOfFunction(from: Node, name: string): CallData["helper"] {
  if (!/^[\w$]+$/.test(name)) return undefined;
  for (let block = from.parent; block; block = block.parent) {
    const found = block.namedChildren.find(
      (node) =>
        node.type.endsWith("_declaration") &&
        (node.childForFieldName("name") ?? node.firstNamedChild?.childForFieldName("name"))?.text === name,
    );
    if (found) return [found.startPosition.row, found.endPosition.row];
  }
  return undefined;
}
