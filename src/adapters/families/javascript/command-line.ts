/** The grammar of a runner's arguments. Flags are known by their long name in camel case. */
export interface CommandLine {
  /** The commands that start the runner, its own program first. The other commands wrap the runner. */
  starters: string[][];
  /** A flag without which the program is no test runner. */
  requires?: RegExp;
  aliases: Record<string, string>;
  /** Flags that take no value. Any other takes the next word. */
  switches: RegExp;
  /** Flags that take all the words up to the next flag. */
  lists?: RegExp;
  /** Flags that add up, so that the user's do not replace the script's. */
  adding?: RegExp;
  /** First words that run tests, and first words or flags with which the runner does something else. */
  runModes?: RegExp;
  otherModes: RegExp;
  /** Flags that wait for the user, or choose tests by what has changed. A run from the editor leaves them out. */
  unwanted: RegExp;
  /** Flags that turn coverage on. */
  coverage?: RegExp;
  /** Flags that choose among the config's files, or add to them. */
  choosing: RegExp;
  /** The flag that changes the folder in which the runner looks for its config. */
  rootFlag?: string;
  /** Whether a word that is no flag selects one of the config's files. Absent if such words are paths and globs. */
  selects?(filter: string, file: string, cwd: string): boolean;
}

export interface Flag {
  name: string;
  values: string[];
  /** As they were written. */
  words: string[];
}

export interface Arguments {
  flags: Flag[];
  filters: string[];
}

export function parseArguments(words: readonly string[], grammar: CommandLine): Arguments {
  const flags: Flag[] = [];
  const filters: string[] = [];
  for (const word of words.filter((one) => one !== "--")) {
    const [, negation, written, value] = /^--?(no-)?([a-z][^=]*)(?:=(.*))?$/is.exec(word) ?? [];
    const open = flags.at(-1);
    if (written) {
      const name = written.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
      const values = negation ? ["false"] : value === undefined ? [] : [value];
      flags.push({ name: grammar.aliases[name] ?? name, values, words: [word] });
    } else if (open && takes(open, word, grammar)) {
      open.values.push(word);
      open.words.push(word);
    } else filters.push(word);
  }
  return { flags, filters };
}

function takes({ name, values }: Flag, word: string, { switches, lists }: CommandLine): boolean {
  if (lists?.test(name)) return true;
  return values.length === 0 && (!switches.test(name) || /^(true|false|passed-only|\d+)$/.test(word));
}

export function valuesOf(flags: readonly Flag[], name: string): string[] {
  return flags.flatMap((flag) => (flag.name === name ? flag.values : []));
}

export function isOn(flags: readonly Flag[], name: RegExp): boolean {
  return flags.some((flag) => name.test(flag.name) && flag.values[0] !== "false");
}
