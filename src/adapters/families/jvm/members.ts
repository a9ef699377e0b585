import type { Position } from "../../../tree/types.ts";

/** The `data` of a class, which is a namespace. One that only a suite runs has none. */
export type ClassData = {
  /** As the JVM names it: `p.Outer$Inner`. */
  class: string;
  /** Runs under JUnit 4's `Parameterized`, whose cases are methods named `name[case]`. */
  parameterized?: boolean;
  /** Listed only for the classes nested in it. */
  abstract?: boolean;
  /** A suite or a spec: its tests are not its methods, so it runs only as a whole. */
  whole?: boolean;
  /** JUnit's tags and categories, and TestNG's groups. */
  tags?: string[];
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
  /** It may have cases, even without parameters. */
  template?: boolean;
  /** An ArchUnit rule. The build tools select only its class. */
  field?: boolean;
  /** It depends on a TestNG group, so it cannot run without its class. */
  withClass?: boolean;
  /** The methods that TestNG wants in the same run: `name` or `p.Class.name`. */
  needs?: string[];
  tags?: string[];
};

/** The `data` of a file. */
export type FileData = {
  /** Classes with methods that may be tests, by annotations that are not known. */
  classes?: string[];
  /** The simple names of those annotations. */
  annotations?: string[];
};

export const classData = (position: Position): Partial<ClassData> => position.data ?? {};
export const methodData = (position: Position): MethodData => position.data ?? {};
export const fileData = (position: Pick<Position, "data">): FileData => position.data ?? {};

export const outermostClass = (className: string): string => className.replace(/\$.*/, "");
export const simpleClassName = (className: string): string => className.replace(/.*[.$]/, "");

/** The names that Surefire runs by default, and Failsafe's. */
export const UNIT_TEST_NAME = /^Test|Tests?$|TestCase$/;
export const INTEGRATION_TEST_NAME = /^IT(?![A-Z]{2})|IT$|ITCase$/;
