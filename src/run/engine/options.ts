import type { ActiveAdapters } from "../../adapters/active-adapters.ts";
import { projectSettings } from "../../adapters/settings.ts";
import { isWithin } from "../../base/paths.ts";
import { stringMap } from "../../base/text.ts";
import type { Suite } from "../../discovery/suites.ts";
import type { Environment, RunArgs } from "../types.ts";
import { EnvFiles } from "./env-file.ts";

/** The arguments of a run in one suite, with its env files read. */
export class RunOptions {
  readonly envFiles: EnvFiles;
  /** A digest of all the arguments and options that can change an outcome. */
  readonly setting: string;

  /** Throws a `UserError` if the arguments cannot be followed. */
  constructor(
    readonly given: RunArgs,
    { root, owner }: Suite,
    { settings, cwd }: ActiveAdapters,
    environment: Environment,
  ) {
    const projects = Object.keys(settings.projects).filter((project) => isWithin(root, project));
    const folders = [root, ...projects.sort().reverse(), cwd];
    this.envFiles = new EnvFiles(given.env_file, folders, environment);
    const { builtin, remote } = projectSettings(settings, root);
    const { extra_args, env, strategy, update_snapshots } = given;
    const parts = [extra_args, env, given.cwd, strategy, update_snapshots, given.remote ?? remote];
    if (given.unsaved) parts.push(true);
    this.setting = JSON.stringify([...parts, builtin[owner.name], this.envFiles.stamps], inKeyOrder);
  }

  /** Repeats drop some arguments, since they would only multiply coverage hits or accept a second snapshot. */
  argsFor(isRepeat: boolean): RunArgs {
    const { given, envFiles } = this;
    const once = isRepeat && { coverage: false, update_snapshots: false };
    return { ...given, ...once, env: { ...envFiles.variables, ...stringMap(given.env) } };
  }

  /** The run's variables as they may be shown. */
  get shownEnv(): Record<string, string> {
    return { ...this.envFiles.placeholders, ...stringMap(this.given.env) };
  }
}

/** Lua gives a table's keys in any order. */
function inKeyOrder(_: string, value: unknown): unknown {
  if (!value || typeof value !== "object" || Array.isArray(value)) return value;
  return Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
}
