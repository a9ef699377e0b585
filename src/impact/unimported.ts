// Files that no test imports. Any test may read one, unless it is of a kind that is known here.
import path from "node:path";
import { relativePosix } from "../base/paths.ts";
import { escapeRegExp } from "../base/text.ts";
import { statOf } from "../discovery/stamp.ts";
import type { Change } from "./choice.ts";
import type { Imports } from "./imports.ts";
import { languageOf, moduleName } from "./references.ts";
import { wordPattern } from "./source.ts";

/** Prose and the settings of other tools. */
const INERT =
  /(^|\/)(\.(github|vscode|idea)\/.*|(README|CHANGELOG|CHANGES|HISTORY|NEWS|LICEN[CS]E|CONTRIBUTING|AUTHORS)(\.(md|rst|txt))?|\.(gitignore|editorconfig|mailmap|gitlab-ci\.yml|pre-commit-config\.yaml))$|^(\.\.\/)*docs?\/.*\.(md|rst|adoc|png|svg|gif|jpg)$/;
const TEST_FILE = /^test_.*\.py$|_test\.py$|\.(test|spec)\.[cm]?[jt]sx?$/;
/** Loaded for where they lie, whoever else imports them. */
const IMPLICIT = /(^|[\\/])(conftest\.py|__init__\.py|__mocks__[\\/].*)$/;

/** The files that use it, if that can be told. `others` are the changes that came with it. */
export async function usersOf(
  file: string,
  root: string,
  imports: Imports,
  others: Change[],
): Promise<string[] | undefined> {
  const name = relativePosix(root, file);
  if (INERT.test(name)) return imports.matching(readersOf(name), "code").length > 0 ? undefined : [];
  const [folder, entry] = file.split(`${path.sep}__snapshots__${path.sep}`);
  if (entry) {
    const stem = (entry.split(path.sep)[0] as string).replace(/\.(snap|ambr)$/, "");
    const owners = [stem, `${stem}.py`].map((one) => path.join(folder as string, one));
    const known = owners.filter((owner) => imports.testFiles.has(owner));
    return known.length > 0 || (!statOf(file) && /\.(snap|ambr)$/.test(file) && !owners.some(statOf))
      ? known
      : undefined;
  }
  const importsByName = /^\.(py|js)$/.test(languageOf(file)) && !IMPLICIT.test(file);
  if (statOf(file) || !importsByName) return undefined;
  const wasOrdinary = TEST_FILE.test(path.basename(file)) || (await wasImported(file, others));
  return wasOrdinary ? imports.naming([moduleName(file)], "anywhere") : undefined;
}

/** Code reads such a file by its name, or by a pattern for its ending, or by its folder. */
function readersOf(name: string): RegExp {
  const [folder, ending] = [/(^|\/)(docs?|\.\w+)\//.exec(name)?.[2], path.extname(name)];
  const ways = [
    wordPattern(path.basename(name)),
    ending && `[*"'\`]${escapeRegExp(ending)}["'\`]`,
    folder && `["'\`](\\.+/)*${escapeRegExp(folder)}["'\`/]`,
  ];
  return new RegExp(ways.filter(Boolean).join("|"));
}

async function wasImported(file: string, others: Change[]): Promise<boolean> {
  const statement = new RegExp(`\\b(import|from|require)\\b.*${wordPattern(moduleName(file))}`);
  for (const other of others) {
    if (other.path === file || languageOf(other.path) !== languageOf(file)) continue;
    if (statement.test((await other.texts?.())?.before ?? "")) return true;
  }
  return false;
}
