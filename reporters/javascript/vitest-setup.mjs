// A set-up file for runs of part of a file. Vitest's own filters cannot tell equal titles apart, and its
// filter by line runs tests that are marked to be skipped.
import { createRequire } from "node:module";

const { NEOTEST_REPORTER, NEOTEST_VITEST } = process.env;
// Where Node loads this file by itself, it cannot find the project's Vitest by name.
const { beforeAll } = await (NEOTEST_VITEST ? import(/* @vite-ignore */ NEOTEST_VITEST) : import("vitest"));
const { skipUnselected } = createRequire(NEOTEST_REPORTER)("./vitest-tasks.cjs");

beforeAll(function () {
  // biome-ignore lint/complexity/noArguments: Vitest 4.1 reads a hook's parameters as a list of fixtures
  skipUnselected(Array.from(arguments).at(-1));
});
