import { childrenNamed, type XmlElement } from "./junit-xml.ts";
import { type ReportedFile, ReportedFileBuilder } from "./lcov.ts";

/** Its path is the package's folders and the file's name, since JaCoCo does not know where sources lie. */
export interface JacocoFile extends ReportedFile {
  /** In a report of several modules, the name of the file's module. */
  group?: string;
}

/** The files of JaCoCo's `<report>`, which Kover writes too. Throws if it is damaged. */
export function parseJacoco(parent: XmlElement, group?: string): JacocoFile[] {
  const own = childrenNamed(parent, "package").flatMap((one) =>
    childrenNamed(one, "sourcefile").map((file) => ({ ...parseFile(file, one.attributes.name), group })),
  );
  const groups = childrenNamed(parent, "group");
  return [...own, ...groups.flatMap((inner) => parseJacoco(inner, inner.attributes.name))];
}

function parseFile(element: XmlElement, folder: string | undefined): ReportedFile {
  const { name } = element.attributes;
  if (!name) throw new Error("one of its source files has no name");
  const file = new ReportedFileBuilder(folder ? `${folder}/${name}` : name);
  for (const { attributes } of childrenNamed(element, "line")) {
    const { nr, ci = 0, cb = 0, mb = 0 } = attributes;
    if (!Number.isInteger(Number(nr))) throw new Error(`a line of ${name} has no number`);
    // JaCoCo counts the instructions that ran, and not how often they ran.
    file.line(Number(nr), Number(Number(ci) > 0));
    file.branchCounts(Number(nr), Number(cb), Number(cb) + Number(mb));
  }
  return file.build();
}
