import { homedir } from "node:os";
import path from "node:path";
import picomatch from "picomatch";
import { foldersUpFrom, isWithin, relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { AdapterContext, Claim } from "../../contract.ts";
import { wordsOrNone } from "../../shared/options.ts";

export const GEMFILES = ["Gemfile", "gems.rb"];
export const OPTION_FILES = [".rspec", ".rspec-local"];

/** The nearest folder with a Gemfile or a .rspec. The one in the home folder holds the user's defaults. */
export function markedRoot(files: ProjectFiles, dir: string): string | undefined {
  const marker = files.findUp(dir, [...GEMFILES, ".rspec"]);
  return marker && path.dirname(marker) !== homedir() ? path.dirname(marker) : undefined;
}

function rootOf({ files, cwd }: AdapterContext, dir: string): string {
  const specFolder = foldersUpFrom(dir).find((folder) => path.basename(folder) === "spec");
  const unmarked = specFolder ? path.dirname(specFolder) : isWithin(dir, cwd) ? cwd : dir;
  return markedRoot(files, dir) ?? unmarked;
}

/** Every value that the project's option files give for an option, in order. ERB is not evaluated. */
export function optionValues(files: ProjectFiles, root: string, long: string, short?: string): string[] {
  const text = OPTION_FILES.map((name) => files.text(path.join(root, name)) ?? "").join("\n");
  const words = text
    .replace(/^\s*#.*|^.*<%.*/gm, "")
    .split("\n")
    .flatMap(wordsOrNone);
  return words.flatMap((word, index) => {
    if (word === long || word === short) return words[index + 1] ?? [];
    if (word.startsWith(`${long}=`)) return word.slice(long.length + 1);
    return short && word.startsWith(short) ? word.slice(short.length) : [];
  });
}

interface Globs {
  text: string;
  matches(file: string): boolean;
}

/** RSpec tries a pattern from the project's folder and from each folder that it is to run. */
function globsOf(files: ProjectFiles, root: string, long: string, short?: string): Globs | undefined {
  return files.memo(`rspec\0${long}\0${root}`, () => {
    const text = optionValues(files, root, long, short).at(-1);
    if (!text) return undefined;
    const listed = text.match(/(?:\{[^}]*\}|[^,])+/g) ?? [];
    const globs = listed.map((glob) => glob.trim().replace(/^\.\//, "").replace("**{,/*/**}", "**"));
    const match = picomatch(globs.filter(Boolean).map((glob) => `**/${glob}`));
    return { text, matches: (file) => match(relativePosix(root, file)) };
  });
}

export function claimFile(context: AdapterContext, file: string): Claim {
  if (!file.endsWith(".rb")) return { reason: "not a Ruby file", foreign: true };
  const { files } = context;
  const dir = path.dirname(file);
  const root = files.memo(`rspec\0root\0${dir}`, () => rootOf(context, dir));
  const pattern = globsOf(files, root, "--pattern", "-P");
  const rule = pattern ? `--pattern ${pattern.text}` : "*_spec.rb";
  if (usesMinitestOnly(files, root) && context.plainOption(root, "command") === undefined) {
    return { reason: "Gemfile.lock has minitest and no rspec-core" };
  }
  if (!(pattern ? pattern.matches(file) : file.endsWith("_spec.rb"))) {
    return { root, reason: `its name does not match ${rule}`, onlyOnRequest: true, onlyWithTests: true };
  }
  const excluded = globsOf(files, root, "--exclude-pattern");
  const reason = `its name matches ${rule}`;
  if (!excluded?.matches(file)) return { root, reason };
  return { root, reason: `${reason}, though also --exclude-pattern ${excluded.text}`, onlyOnRequest: true };
}

/** Minitest's specs have the same names and much the same look. */
function usesMinitestOnly(files: ProjectFiles, root: string): boolean {
  return files.memo(`rspec\0minitest\0${root}`, () => {
    const lock = files.text(path.join(root, "Gemfile.lock")) ?? "";
    return /^ +minitest\b/m.test(lock) && !/^ +rspec-core\b/m.test(lock) && !files.list(root).has(".rspec");
  });
}
