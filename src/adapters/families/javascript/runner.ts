import type { Json, JsonObject } from "../../../tree/types.ts";
import type { AdapterContext, RunRequest, RunSpec } from "../../contract.ts";

/** One set of patterns by which a runner finds test files. A config with `projects` has several. */
export interface Scope {
  /** What the patterns are called in the config, with their values. */
  description: string;
  matches(file: string): boolean;
}

export interface RunnerConfig {
  scopes: Scope[];
  /** The config names its test files, rather than leave that to the defaults. */
  explicit: boolean;
  /** A test file need not import `test` and `expect`. */
  globals: boolean;
  /** The config is that of a workspace, and only works from its own folder. */
  hasProjects: boolean;
  setupFiles: string[];
  /** All that could be read of it. */
  values: JsonObject;
}

/** Where a runner is started, and with what. */
export interface Project {
  root: string;
  configFile?: string;
  /** The runner would not find `configFile` by itself. */
  configIsNamed?: boolean;
  config: RunnerConfig;
  /** Why this folder, as in "it has vitest.config.ts". */
  reason: string;
}

/** `!(a|b)` is a group, not a negation. */
export const NEGATED_GLOB = /^!(?!\()/;

/** Tells whether a path matches any of some globs. */
export type GlobCompiler = (globs: string[]) => (file: string) => boolean;

/** What differs between Vitest and Jest in finding projects and files. */
export interface Runner {
  /** The name of its adapter, its package and its program. */
  name: "vitest" | "jest";
  title: string;
  /** Matches a package script that starts it. */
  script: RegExp;
  /** Matches the modules that only its tests import. */
  modules: RegExp;
  /** Matches code that only its tests have. */
  mocking: RegExp;
  /** It looks for its config above the package that it is started in. */
  inheritsConfig: boolean;
  configIn(context: AdapterContext, dir: string): string | undefined;
  readConfig(
    source: { root: string; file?: string; read(file: string): Promise<Json>; context: AdapterContext },
    compile: GlobCompiler,
  ): Promise<RunnerConfig>;
}

/** `alone` says that no test file below the root belongs to another root or runner. */
export type Planner = (
  context: AdapterContext,
  request: RunRequest,
  project: Project,
  alone: boolean,
) => Promise<RunSpec[]>;
