import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import { messageOf } from "../../../base/text.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { RunRequest } from "../../contract.ts";
import { parseLcov } from "../../shared/lcov.ts";
import type { ProjectTargets } from "./project-targets.ts";

/** Reports the coverage of a whole process, from a tool that cannot tell its test files apart. */
export function feedLcov(request: RunRequest, { targets }: ProjectTargets, text: string, cwd: string): void {
  const { coverage, root } = request;
  const testFiles = [...new Set(targets.flatMap((target) => filesOf(target)))];
  const ofTests = new Set(testFiles.map((file) => file.path));
  try {
    // Node writes such a branch where a source map has no line for it.
    const sources = parseLcov(text.replace(/^BRDA:undefined,.*/gm, "")).flatMap(({ measurable, ran }) => {
      const file = path.resolve(cwd, measurable.path);
      // Node 20 measures all that it loads, the hook and the tests too.
      if (ofTests.has(file) || !isWithin(file, root)) return [];
      coverage?.measurable({ ...measurable, path: file });
      return { ...ran, path: file };
    });
    coverage?.ran(testFiles, sources);
  } catch (error) {
    coverage?.unavailable(`The coverage report cannot be read: ${messageOf(error)}.`);
  }
}
