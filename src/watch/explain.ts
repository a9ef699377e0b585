import path from "node:path";
import { isWithin } from "../base/paths.ts";
import { inputsIn } from "../project/current.ts";
import type { Watch } from "./watch.ts";

/** A whole suite can depend on thousands of files. */
const MAX_LISTED = 100;

/** What a watch covers and how each file was found, for `:Neotest why`. Nothing if it does not concern `about`. */
export function explainWatch(
  { request: { id, root }, imports, position, busy }: Watch,
  about: string,
): string[] {
  const short = (name: string): string =>
    name.startsWith(root + path.sep) ? name.slice(root.length + 1) : name;
  const files = new Map<string, string>();
  for (const { path: file, how, from } of imports.reached.values())
    files.set(file, from ? `${how}, from ${short(from)}` : "test file");
  const processes = position ? inputsIn(position) : [];
  let isObserved = position?.state.result !== undefined;
  for (const [inputs, testFiles] of processes) {
    for (const testFile of testFiles) isObserved &&= inputs.isObserved(testFile);
    for (const file of inputs.readBy(...testFiles))
      if (!files.has(file)) files.set(file, "used in the last run");
  }
  const isConcerned = [...files.keys()].some((file) => isWithin(file, about));
  if (!isConcerned && !isWithin(root, about) && (isObserved || !isWithin(about, root))) return [];
  const listed = [...files].filter(([file], index) => index < MAX_LISTED || file === about);
  return [
    `Watching ${short(id)}: ${files.size} file${files.size === 1 ? "" : "s"}${busy ? " (at work)" : ""}`,
    ...listed.map(([file, how]) => `  ${short(file)} (${how})`),
    ...(listed.length < files.size ? [`  and ${files.size - listed.length} more`] : []),
    ...(isObserved ? [] : ["  and other files of the project, since the runner has not ruled them out"]),
  ];
}
