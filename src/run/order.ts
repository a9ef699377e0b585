import type { Roster } from "../adapters/roster.ts";
import { projectSettings } from "../adapters/settings.ts";
import { isWithin } from "../base/paths.ts";
import { stringMap } from "../base/text.ts";
import type { Suite } from "../discovery/suites.ts";
import type { OwnResult, TreeNode } from "../tree/node.ts";
import { EnvFiles } from "./env-file.ts";
import { Rounds } from "./rounds.ts";
import type { Environment, RunArgs } from "./types.ts";

/** What the user asked of one suite, with its env files read. Each of its rounds is a `Run`. */
export class Order {
  readonly rounds: Rounds;
  readonly envFiles: EnvFiles;
  /** Stands for all in the arguments and options that can change an outcome. */
  readonly setting: string;
  private readonly said = new Set<string>();

  /** Throws a `UserError` if the arguments cannot be followed. */
  constructor(
    private readonly given: RunArgs,
    { root, owner }: Suite,
    { settings, cwd }: Roster,
    environment: Environment,
  ) {
    this.rounds = new Rounds(given);
    const projects = Object.keys(settings.projects).filter((project) => isWithin(root, project));
    const folders = [root, ...projects.sort().reverse(), cwd];
    this.envFiles = new EnvFiles(given.env_file, folders, environment);
    const { builtin, remote } = projectSettings(settings, root);
    const { extra_args, env, strategy, update_snapshots } = given;
    const parts = [extra_args, env, given.cwd, strategy, update_snapshots, given.remote ?? remote];
    this.setting = JSON.stringify([...parts, builtin[owner.name], this.envFiles.stamps], inKeyOrder);
  }

  /** For the round under way. Later ones would only multiply the hits, or accept a second snapshot. */
  get args(): RunArgs {
    const { given, envFiles, rounds } = this;
    const once = rounds.number > 1 && { coverage: false, update_snapshots: false };
    return { ...given, ...once, env: { ...envFiles.variables, ...stringMap(given.env) } };
  }

  /** The run's variables as they may be shown. */
  get shownEnv(): Record<string, string> {
    return { ...this.envFiles.placeholders, ...stringMap(this.given.env) };
  }

  keep(node: TreeNode, own: OwnResult): OwnResult {
    const { envFiles } = this;
    return this.rounds.keep(node, envFiles.given ? { ...own, conceal: envFiles.conceal } : own);
  }

  /** False if an earlier round has said the same. */
  isNews(message: string): boolean {
    return !this.rounds.repeats || this.said.size < this.said.add(message).size;
  }
}

/** Lua gives a table's keys in any order. */
function inKeyOrder(_: string, value: unknown): unknown {
  if (!value || typeof value !== "object" || Array.isArray(value)) return value;
  return Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
}
