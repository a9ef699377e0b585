import type { Position } from "../../../tree/types.ts";

/** The `data` of a class, which is a namespace. */
export type ClassData = {
  /** As the JVM names it: `p.Outer$Inner`. */
  class: string;
  /** Runs under JUnit 4's `Parameterized`, whose cases are methods named `name[case]`. */
  parameterized?: boolean;
  /** Listed only for the classes nested in it. */
  abstract?: boolean;
};

/** The `data` of a test. */
export type MethodData = {
  /** Absent for a case whose method the runner did not name. */
  method?: string;
  /** Simple names of the parameters' types, to tell overloads apart. */
  parameters?: string[];
  /** Kotlin adds `$module` to the name of an `internal` function. */
  mangled?: boolean;
  /** What follows the method's name for one of its cases, such as `[2]`. */
  case?: string;
};

export const classData = (position: Position): Partial<ClassData> => position.data ?? {};
export const methodData = (position: Position): MethodData => position.data ?? {};

/** The names that Surefire runs by default, and Failsafe's. */
export const UNIT_TEST_NAME = /^Test|Tests?$|TestCase$/;
export const INTEGRATION_TEST_NAME = /^IT(?![A-Z]{2})|IT$|ITCase$/;
