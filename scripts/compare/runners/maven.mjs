import { reportedTests } from "../reports/jvm.mjs";

export { keysOf } from "../reports/jvm.mjs";

export const adapter = "maven";

export const detect = ({ has }) => has("pom.xml");

export const command = () => "mvn test";

export const reportArguments = (_, args) => ["--batch-mode", "-Dmaven.test.failure.ignore", ...args];

export const read = (run) => reportedTests(run, /(surefire|failsafe)-reports\/TEST-[^/]*\.xml$/);

/** Several executions may run one class. */
export const merges = true;
