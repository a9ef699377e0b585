import type { Syntax } from "../adapters/syntax.ts";

/** Stands in a parse job for the adapter's name. */
export const SYMBOLS = "@symbols";

/** Finds no tests: its `data.ranges` are those of a query's `@symbol` captures, which watching follows. */
export const symbolSyntax: Syntax = {
  outline: ({ matches, rangeOf }) => {
    const symbols = matches.flatMap(({ captures }) => captures.filter(({ name }) => name === "symbol"));
    return { positions: [], data: { ranges: symbols.map(({ node }) => rangeOf(node)) } };
  },
};
