import path from "node:path";
import { isWithin, realPath } from "../../../base/paths.ts";
import { moduleInputs } from "../../families/jvm/inputs.ts";
import type { InputReport } from "../../inputs.ts";
import type { XmlElement } from "../../shared/junit-xml.ts";
import { type Poms, textAt } from "./pom.ts";

/** These name every module, and use none. */
const LISTS = new Set(["modules", "subprojects", "dependencyManagement"]);

/** The modules and parents that lie outside the root's folder. */
export function builtWith(poms: Poms, root: string): string[] {
  const folders = poms.modulesBelow(root).flatMap((module) => poms.lineage(module));
  return [...new Set(folders.map(realPath))].filter((dir) => !isWithin(dir, root));
}

/** The inputs of a module's tests, given the class paths in Surefire's reports. `model` is Maven's view of `poms`. */
export function inputsOf(
  { poms, model, root }: { poms: Poms; model: Poms; root: string },
  module: string,
  classPaths: Iterable<string>,
): InputReport {
  const modules = poms.modulesBelow(root);
  // A jar from a repository is no module's, and a module's classes lie in its build folder.
  const entries = [...classPaths]
    .flatMap((list) => list.split(path.delimiter))
    .filter(Boolean)
    .map(realPath);
  const loaded = modules.filter((dir) => {
    const built = realPath(model.buildDirectory(dir));
    return entries.some((entry) => isWithin(entry, built));
  });
  const needed = new Set([module, ...loaded]);
  // The class path lacks what only the build used: processors, plugins, shaded jars and borrowed source folders.
  for (const dir of needed) {
    const texts = [...poms.lineage(dir).map((one) => poms.written(one)), model.of(dir)].flatMap(textsIn);
    const words = new Set(texts.flatMap((text) => model.expand(dir, text).split(/[\s:,;=/\\]+/)));
    for (const other of modules) {
      const name = model.expand(other, textAt(model.of(other), "artifactId") ?? "");
      if (words.has(name) || words.has(path.basename(other))) needed.add(other);
    }
  }
  return moduleInputs({
    tops: [root, ...builtWith(poms, root)],
    modules: modules.map(realPath),
    needed: [...needed].map(realPath),
  });
}

function textsIn(element: XmlElement | undefined): string[] {
  if (!element || LISTS.has(element.name)) return [];
  const own = [element.text, ...Object.values(element.attributes)].flatMap((text) => text?.trim() || []);
  return [...own, ...element.children.flatMap(textsIn)];
}
