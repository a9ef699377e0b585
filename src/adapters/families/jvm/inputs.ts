import { readdirSync } from "node:fs";
import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { InputReport } from "../../inputs.ts";

/** Kotlin scripts are missing on purpose: they are the build's own files. */
const SOURCES = [".java", ".kt", ".groovy", ".scala"];

export interface ModuleUse {
  /** The root, and the folders that it is built with. */
  tops: string[];
  /** The folders of all the build's modules, and of those that the tests need. */
  modules: string[];
  needed: string[];
  /** Folders that the needed modules take sources from, wherever they lie. */
  sources?: string[];
}

/**
 * What a JVM opens cannot be observed, so this rules out only the sources of the modules that are not needed.
 * Sources that are in no module, such as those of `buildSrc`, always count.
 */
export function moduleInputs({ tops, modules, needed, sources = [] }: ModuleUse): InputReport {
  const unneeded = modules.filter((dir) => !needed.includes(dir) && !tops.slice(0, 1).includes(dir));
  const [read, folders]: [string[], string[]] = [[], [...sources]];
  const visit = (dir: string): void => {
    if (unneeded.includes(dir)) return;
    if (!unneeded.some((other) => isWithin(other, dir))) folders.push(dir);
    else
      for (const entry of readdirSync(dir, { withFileTypes: true })) {
        const inner = path.join(dir, entry.name);
        if (entry.isDirectory()) visit(inner);
        else if (SOURCES.includes(path.extname(inner))) read.push(inner);
      }
  };
  for (const dir of new Set([...tops, ...needed])) visit(dir);
  return { read, folders: [...new Set(folders)], complete: true, unobserved: { except: SOURCES } };
}
