import { defineConfig } from "vitest/config";
import base from "../../vitest.config.mjs";

// The tests of our own adapters are included, to run them inside nvim-nio's tasks as well.
export default defineConfig({
  test: {
    ...base.test,
    testTimeout: 1_200_000,
    expect: { poll: { timeout: 400_000, interval: 100 } },
    include: ["test/ecosystem/*.eco.ts", "test/compat/*.test.ts"],
    reporters: ["verbose"],
  },
});
