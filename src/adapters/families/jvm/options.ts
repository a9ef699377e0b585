import type { Option } from "../../contract.ts";

export const JVM_OPTIONS: Record<string, Option> = {
  java_home: { types: ["string", "function"], doc: "The JDK to run on." },
  runtimes: {
    types: ["table", "function"],
    doc: "JDKs to choose from, by the version that the build declares.",
  },
  compile: { types: ["function"], doc: "Runs before the tests. If it fails, they do not run." },
};
