import { reportedTests } from "../reports/jvm.mjs";

export { keysOf } from "../reports/jvm.mjs";

export const adapter = "gradle";

export const detect = ({ has }) =>
  has("build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts");

export const command = () => "gradle cleanTest test";

export const reportArguments = (_, args) => ["--continue", "--no-build-cache", ...args];

export const read = (run) => reportedTests(run, /test-results\/.*TEST-[^/]*\.xml$/);

/** Several tasks may run one class. */
export const merges = true;
