import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { type Arguments, type CommandLine, isOn, parseArguments } from "./command-line.ts";
import { manifestAt, objectOf } from "./manifest.ts";
import { commandsOf, LOADERS, OBSERVERS, type ScriptCommand } from "./scripts.ts";

/** How one of a package's scripts starts a runner. */
export interface Invocation extends Arguments, Pick<ScriptCommand, "env"> {
  script: string;
  cwd: string;
  /** The entry of the runner's `starters` that the script uses. */
  starter: string[];
  /** Wrapper commands that the runner needs, such as `dotenv --` or `node --expose-gc`, with their arguments. */
  wrapper: string[];
  /** A wrapper command that the runner does not need, such as `c8 --all`, with its arguments. */
  observer: string[];
  /** The runner's own file, where `node` is given that. */
  entry?: string;
}

/** A script with one of these flags has a special purpose, unless it is `test` itself. */
const OCCASIONAL = /^(watch(All)?|ui|inspect.*|update(Snapshot)?|(only)?[cC]hanged.*)$/;

/** Each time that a package's scripts start a runner: those of `test` first, then the plainest. */
export function invocationsAt(files: ProjectFiles, dir: string, grammar: CommandLine): Invocation[] {
  return files.memo(`javascript\0invocations\0${grammar.starters[0]}\0${dir}`, () => {
    const manifest = manifestAt(files, dir);
    const all = Object.keys(objectOf(manifest.scripts)).flatMap((script) =>
      commandsOf(manifest, script).flatMap((command) => invocationIn(command, script, dir, grammar) ?? []),
    );
    const rank = ({ script, flags }: Invocation): number => {
      if (script === "test") return 0;
      if (isOn(flags, OCCASIONAL) || /debug|watch/.test(script)) return 4;
      return /unit$/.test(script) ? 1 : isOn(flags, /^(coverage|config)/) ? 3 : 2;
    };
    return all
      .sort((a, b) => rank(a) - rank(b))
      .map((one) => ({
        ...one,
        flags: one.flags.filter(
          ({ name }) => !grammar.unwanted.test(name) && (one.script === "test" || !OCCASIONAL.test(name)),
        ),
      }));
  });
}

function invocationIn(
  { env, cwd, words }: ScriptCommand,
  script: string,
  dir: string,
  grammar: CommandLine,
): Invocation | undefined {
  const first = programName(words[0] ?? "");
  const wrapped = first === "node" || LOADERS.test(first) || OBSERVERS.test(first) || words.includes("--");
  for (const [at, word] of (wrapped ? words : words.slice(0, 1)).entries()) {
    const starter = grammar.starters.find(
      ([program, ...verbs]) =>
        programName(word) === program && verbs.every((verb, index) => words[at + index + 1] === verb),
    );
    if (!starter) continue;
    const { flags, filters } = parseArguments(words.slice(at + starter.length), grammar);
    if (grammar.otherModes.test(filters[0] ?? "") || isOn(flags, grammar.otherModes)) return undefined;
    if (grammar.requires && !isOn(flags, grammar.requires)) return undefined;
    const before = words.slice(0, at).filter((one) => !one.startsWith("--inspect"));
    const wrapper = LOADERS.test(first) || (first === "node" && before.length > 1) ? before : [];
    return {
      script,
      env,
      cwd: path.resolve(dir, cwd),
      starter,
      wrapper,
      observer: OBSERVERS.test(first) ? before : [],
      entry: wrapper.includes("node") ? word : undefined,
      flags,
      filters: filters.slice(Number(grammar.runModes?.test(filters[0] ?? "") ?? false)),
    };
  }
  return undefined;
}

/** `jest` for `./node_modules/jest/bin/jest.js`. */
export function programName(word: string): string {
  return path.posix.basename(word).replace(/\.[cm]?js$/, "");
}
