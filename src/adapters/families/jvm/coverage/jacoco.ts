import path from "node:path";
import type { TestFilter } from "../test-filter.ts";

/** The version for a build that names none. It reads the classes of Java 27. */
export const DEFAULT_JACOCO = "0.8.16";

/** One version of JaCoCo, on the machine that runs the tests. */
export interface Jacoco {
  version: string;
  agent: string;
  /** Its core, and what that needs. */
  libraries: string[];
}

export interface MeasuredModule {
  dir: string;
  /** The folders of its main classes, and of their sources. */
  classes: string[];
  sources: string[];
  /** Which class files the project's own report has. */
  testFilter: TestFilter;
}

export interface MeasuredBuild {
  jacoco: Jacoco;
  modules: MeasuredModule[];
  /** The top project's build folder, unless every build cleans it. */
  folder?: string;
}

/** Why a run cannot be measured, and what to do. The tests still run. */
export class NoCoverage extends Error {}

/** Sorts the jars that the build tool resolved. */
export function jacocoOf(version: string, jars: string[]): Jacoco | undefined {
  const agent = jars.find((jar) => path.basename(jar).startsWith("org.jacoco.agent"));
  return agent ? { version, agent, libraries: jars.filter((jar) => jar !== agent) } : undefined;
}
