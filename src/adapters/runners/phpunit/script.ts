import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { wordsOrNone } from "../../shared/options.ts";
import { composerAt } from "./composer.ts";

/** How a script in composer.json starts PHPUnit. */
export interface TestScript {
  name: string;
  /** The script starts PHPUnit several times, or is only for unit tests. The other fields describe its first start. */
  partial: boolean;
  dir: string;
  env: Record<string, string>;
  /** The options that the script gives `php` ahead of PHPUnit, such as `-d memory_limit=-1`. */
  phpOptions: string[];
  config?: string;
  flags: string[];
  /** The paths and suites that the script names. Only a run of the root uses them. */
  selection: string[];
}

const NAMES = ["test", "tests", "phpunit", "test:unit", "unit"];
const PROGRAM = /(^|[\\/])(simple-)?phpunit(\.phar)?$/;
const ASSIGNMENT = /^(\w+)=(.*)$/s;
const TAKES_VALUE =
  /^(-[cd]|--(configuration|bootstrap|(exclude-)?(testsuite|group|filter)|test-suffix|order-by|include-path|printer|columns|cache-directory|log-\w+|coverage-(?!text)\w+|testdox-(html|text|xml)))$/;
/** Reports cost time or need a driver, and a filter would hide what the user asks for. */
const LEFT_OUT = /^--(coverage-|path-coverage|log-|testdox-(html|text|xml)|filter)/;

/** The first usual script that starts PHPUnit, also through the scripts that it calls. */
export function testScriptAt(files: ProjectFiles, dir: string): TestScript | undefined {
  return files.memo(`phpunit\0script\0${dir}`, () => {
    const { scripts = {} } = composerAt(files, dir);
    for (const name of NAMES) {
      const [first, ...others] = startsIn(commandsOf(scripts ?? {}, name, []), dir);
      if (!first) continue;
      // One part of the tests does not say what the whole suite is.
      const partial = others.length > 0 || /\bunit$/.test(name);
      return { ...first, name, partial, selection: partial ? [] : first.selection };
    }
    return undefined;
  });
}

function startsIn(commands: string[][], dir: string): Omit<TestScript, "name" | "partial">[] {
  const exported: TestScript["env"] = {};
  return commands.flatMap((words) => {
    if (words[0] === "@putenv") Object.assign(exported, variablesIn(words));
    const program = words.findIndex((word) => PROGRAM.test(word));
    const start = words.findIndex((word) => !ASSIGNMENT.test(word));
    // Another program, such as docker, starts PHPUnit somewhere else.
    if (program < 0 || (start < program && !/^@?php$/.test(words[start] ?? ""))) return [];
    const env = { ...exported, ...variablesIn(words.slice(0, start)) };
    const phpOptions = words.slice(start + 1, program);
    return [{ dir, env, phpOptions, ...sortArguments(words.slice(program + 1), dir) }];
  });
}

/** The variables whose values need no shell. */
function variablesIn(words: string[]): TestScript["env"] {
  const matches = words.map((word) => (/[$`]/.test(word) ? null : ASSIGNMENT.exec(word)));
  return Object.fromEntries(matches.flatMap((match) => (match ? [match.slice(1)] : [])));
}

function commandsOf(scripts: Record<string, unknown>, name: string, callers: string[]): string[][] {
  const lines = callers.includes(name) ? [] : [scripts[name] ?? []].flat().map(String);
  return lines
    .flatMap((line) => line.split(/&&|\|\|?|;/))
    .flatMap((command) => {
      const [first = "", ...rest] = wordsOrNone(command.replace(/\s\d?>.*/, ""));
      const called = first.startsWith("@") && Object.hasOwn(scripts, first.slice(1));
      if (!called) return [[first, ...rest]];
      const inner = commandsOf(scripts, first.slice(1), [...callers, name]);
      return inner.map((words) => (words[0] === "@putenv" ? words : [...words, ...rest]));
    });
}

function sortArguments(words: string[], dir: string): Pick<TestScript, "config" | "flags" | "selection"> {
  const [flags, selection]: [string[], string[]] = [[], []];
  let config: string | undefined;
  for (let index = 0; index < words.length; index++) {
    const word = words[index] as string;
    const given = TAKES_VALUE.test(word) ? [word, words[++index] ?? ""] : [word];
    if (LEFT_OUT.test(word) || given.some((part) => /^(@|--$)|[$`]/.test(part))) continue;
    if (/^(-c|--configuration)(=|$)/.test(word))
      config = path.resolve(dir, given[1] ?? word.replace(/.*?=/, ""));
    else if (/^(?!-)|^--((exclude-)?testsuite|group)\b/.test(word)) selection.push(...given);
    else flags.push(...given);
  }
  return { config, flags, selection };
}
