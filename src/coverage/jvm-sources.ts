import path from "node:path";
import type { JacocoFile } from "../adapters/shared/jacoco-xml.ts";
import { addTo } from "../base/groups.ts";
import { foldersUpFrom, isWithin } from "../base/paths.ts";
import { readText } from "../base/project-files.ts";
import { walk } from "../discovery/walk.ts";

const PACKAGE = /^[ \t]*package[ \t]+([^\s;]+)/m;

/** Returns a function that lists the source files below `cwd` to which a name in a JaCoCo report may refer. */
export async function jvmSources(report: string, cwd: string): Promise<(file: JacocoFile) => string[]> {
  const byName = new Map<string, string[]>();
  for (const file of (await walk(cwd)).files) addTo(byName, path.basename(file), file);
  return ({ measurable: { path: written }, group }) => {
    const namesakes = byName.get(path.posix.basename(written)) ?? [];
    const wanted = written.split("/").slice(0, -1).join(".");
    // Kotlin's folders need not follow its packages, so the declaration decides.
    const found = namesakes.filter((file) => {
      const declared = PACKAGE.exec(readText(file) ?? "")?.[1]?.replaceAll("`", "") ?? "";
      return declared === wanted || (wanted !== "" && file.endsWith(path.join(path.sep, written)));
    });
    // A report of one module lies in that module. A report of several modules names each module, often by its folder.
    const narrowings = group
      ? [(file: string) => path.relative(cwd, file).split(path.sep).includes(group)]
      : foldersUpFrom(path.dirname(report)).map((dir) => (file: string) => isWithin(file, dir));
    return narrowings.map((holds) => found.filter(holds)).find((some) => some.length > 0) ?? found;
  };
}
