import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** These files are short in text and long in time. */
const SLOW = /\/test\/(jvm\/(jdk|gradle|maven)|(coverage|inputs)\/jvm|faults\/|remote\/adapters)/;

/** In a new clone Vitest knows no timings and starts the largest files first, which would leave these to run alone at the end. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => (SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Limits for a hang, not for speed: a cold compiler on a busy machine must fit.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 25 } },
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
    reporters: ["default", "./scripts/count-reporter.mjs"],
  },
});
