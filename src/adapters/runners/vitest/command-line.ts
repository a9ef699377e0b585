import path from "node:path";
import type { CommandLine } from "../../families/javascript/command-line.ts";

export const commandLine: CommandLine = {
  starters: [["vitest"]],
  aliases: { c: "config", r: "root", t: "testNamePattern", u: "update", w: "watch" },
  switches:
    /^(run|watch|ui|open|update|silent|coverage|isolate|globals|dom|typecheck|cache|color|threads|standalone|allowOnly|passWithNoTests|fileParallelism|hideSkippedTests|logHeapUsage|detectAsyncLeaks|dangerously\w+|expandSnapshotDiff|disableConsoleIntercept|printConsoleTrace|includeTaskLocation|clearScreen|strictTags|fsModuleCache|.*\.(enabled|only|all|headless|clean|shuffle|concurrent|allowJs|ignoreSourceErrors|single\w+))$/,
  runModes: /^(run|watch|dev)$/,
  otherModes: /^(bench|list|related|init|doctor|mergeReports|listTags|clearCache|version|help)$/,
  unwanted: /^(run|watch|ui|open|api(\..*)?|standalone|inspect(Brk)?|changed|sinceLastRun|lastFailed|shard)$/,
  coverage: /^coverage(\.enabled)?$/,
  choosing: /^(project|root|dir|exclude|workspace|typecheck(\.enabled|\.only)?)$/,
  rootFlag: "root",
  selects: (filter, file, cwd) =>
    path
      .relative(cwd, file)
      .toLowerCase()
      .includes(path.relative(cwd, path.resolve(cwd, filter)).toLowerCase()),
};
