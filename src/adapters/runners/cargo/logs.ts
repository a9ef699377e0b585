import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { LineLogs } from "../../values.ts";

/** What `dbg!` prints: its place, then the expression and its value. A structure's further lines are indented. */
const DEBUGGED = /\[([^\][\n]+\.rs):(\d+)(?::\d+)?\](?: ((?:.*[{[(]\n(?: .*\n)*(?=[}\])]))*.*)|$)/gm;

/** The logs in a test's output. The compiler gives paths from the workspace's folder. */
export function logsIn(output: string, workspaceDir: string): LineLogs[] {
  if (!output.includes(".rs:")) return [];
  return [...stripVTControlCharacters(output).matchAll(DEBUGGED)].map(
    ([, file = "", line, text = "dbg!()"]) => ({
      path: path.resolve(workspaceDir, file),
      line: Number(line) - 1,
      texts: [text],
    }),
  );
}
