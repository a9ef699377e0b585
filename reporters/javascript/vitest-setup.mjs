// A set-up file for runs of part of a file. Vitest's own filters cannot tell equal titles apart, and its
// filter by line runs tests that are marked to be skipped.
import { createRequire } from "node:module";
import { beforeAll } from "vitest";

const { skipUnselected } = createRequire(import.meta.url)("./vitest-tasks.cjs");

beforeAll(function () {
  // biome-ignore lint/complexity/noArguments: Vitest 4.1 reads a hook's parameters as a list of fixtures
  skipUnselected(Array.from(arguments).at(-1));
});
