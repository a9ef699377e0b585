import path from "node:path";
import type { CommandLine } from "../../families/javascript/command-line.ts";

/** Create React App and similar tools keep Jest's config inside their own programs. */
const WRAPPERS = ["react-scripts", "react-app-rewired", "craco", "rescripts", "tsdx", "dts", "kcd-scripts"];

export const commandLine: CommandLine = {
  starters: [["jest"], ...WRAPPERS.map((program) => [program, "test"])],
  aliases: {
    b: "bail",
    c: "config",
    e: "expand",
    f: "onlyFailures",
    i: "runInBand",
    o: "onlyChanged",
    t: "testNamePattern",
    u: "updateSnapshot",
    w: "maxWorkers",
  },
  switches:
    /^(all|automock|bail|cache|ci|(clear|reset|restore)M\w+|colors?|(collectC|c)overage|debug|detect\w+|errorOnDeprecated|expand|forceExit|injectGlobals|json|lastCommit|logHeapUsage|noStackTrace|notify|only\w+|passWithNoTests|randomize|run\w*(InBand|ByPath)|showSeed|silent|testLocationInResults|updateSnapshot|useStderr|verbose|waitFor\w+|watch(All|man)?|workerThreads)$/,
  lists:
    /^(\w+Patterns|\w*[rR]eporters|\w*[pP]rojects|module(Directories|FileExtensions|Paths)|roots|setupFiles\w*|snapshotSerializers|testMatch|testRegex)$/,
  otherModes: /^(clearCache|listTests|showConfig|findRelatedTests|init|version|help)$/,
  unwanted: /^(watch(All)?|only(Changed|Failures)|lastCommit|changed\w+|shard|notify|runTestsByPath)$/,
  coverage: /^(collectC|c)overage$/,
  choosing: /^(\w*[pP]rojects|rootDir|roots|testMatch|testRegex|testPath\w+)$/,
  selects(filter, file, cwd) {
    try {
      const pattern = new RegExp(filter.replace(/^\.\//, ""), "i");
      return [file, path.relative(cwd, file)].some((name) => pattern.test(name.replaceAll(path.sep, "/")));
    } catch {
      // Jest then runs all files.
      return true;
    }
  },
};
