import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Limits for a hang, not for speed: a cold compiler on a busy machine must fit.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 25 } },
    maxWorkers: 3,
    // One unseen race among real editors and runners should not reject a change. The report marks a retried test.
    retry: process.env.CI ? 1 : 0,
  },
});
