import path from "node:path";
import { isWithin } from "../base/paths.ts";
import type { Reached } from "../impact/graph.ts";
import type { WatchRequest } from "./watch.ts";

/** A whole suite can reach thousands. */
const MAX_LISTED = 100;

/**
 * What a watch covers and how each file was found, as `:Neotest why` shows it. Nothing if it has no file at or
 * below `about`. `busy` says that files are still being found, or that a change is still to be answered.
 */
export function explainWatch(
  { id, root }: WatchRequest,
  files: Reached[],
  busy: boolean,
  about: string,
): string[] {
  if (!files.some((file) => isWithin(file.path, about))) return [];
  const short = (name: string): string =>
    name.startsWith(root + path.sep) ? name.slice(root.length + 1) : name;
  const listed = files.filter((file, index) => index < MAX_LISTED || file.path === about);
  return [
    `Watching ${short(id)}: ${files.length} file${files.length === 1 ? "" : "s"}${busy ? " (at work)" : ""}`,
    ...listed.map(
      ({ path: file, how, from }) =>
        `  ${short(file)} (${from ? `${how}, from ${short(from)}` : "test file"})`,
    ),
    ...(listed.length < files.length ? [`  and ${files.length - listed.length} more`] : []),
  ];
}
