/** A `describe` or test in the source. Ids here are without the file's path. */
export type Definition = {
  id: string;
  type: "namespace" | "test";
  /** Its first and last row. */
  rows: [number, number];
  /** Absent if the title is only known at run time; `parts` are then its fixed pieces, in order. */
  title?: string;
  parts?: string[];
  table?: boolean;
  children: Definition[];
};

/** A suite (it has `children`) or a test, as the runner collected it. */
export type Task = {
  title: string;
  line?: number;
  /** The rows of the calls in its file that led to its definition, where the runner knows them. */
  callers?: number[];
  /** The runner read it from the source, as a type checker does, so a table is one task. */
  static?: boolean;
  leftOut?: boolean;
  children?: Task[];
};

export type Place =
  { id: string; name?: undefined } | { id: string; name: string; type: "namespace" | "test" };

/** The part of one file that is to run. */
export type Selection = {
  definitions: Definition[];
  /** The empty id is the file's. */
  ids: string[];
  /** Of these tests among `ids`, only the parts with these names. */
  inner?: { id: string; names: string[] }[];
  /** Only the tests defined on the first of these `rows` that has any: within `ids`, or `anywhere`. */
  cursor?: { rows: [number, number][]; anywhere: boolean };
};

export const NO_TITLE: string;
export function flatten(tasks: Task[]): Task[];
export function place(definitions: Definition[], tasks: Task[]): Place[][];
export function markLeftOut(
  tasks: Task[],
  selection?: Selection,
  passes?: (titles: string[]) => boolean,
): boolean | undefined;
