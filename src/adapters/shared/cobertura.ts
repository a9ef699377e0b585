import { childrenNamed, type XmlElement } from "./junit-xml.ts";
import { type ReportedFile, ReportedFileBuilder } from "./lcov.ts";

/** The files of a Cobertura report, and the folders that their paths start from. Throws if it is damaged. */
export function parseCobertura(root: XmlElement): { files: ReportedFile[]; folders: string[] } {
  const [packages] = childrenNamed(root, "packages");
  if (!packages) throw new Error(`its <${root.name}> is not Cobertura's`);
  const files = new Map<string, ReportedFileBuilder>();
  const classes = packages.children.flatMap((one) =>
    childrenNamed(childrenNamed(one, "classes")[0], "class"),
  );
  for (const element of classes) {
    const { filename } = element.attributes;
    if (!filename) throw new Error("one of its classes has no filename");
    const file = files.get(filename) ?? new ReportedFileBuilder(filename);
    files.set(filename, file);
    for (const { attributes } of childrenNamed(childrenNamed(element, "lines")[0], "line")) {
      const [line, hits] = [Number(attributes.number), Number(attributes.hits)];
      if (!Number.isInteger(line) || !(hits >= 0))
        throw new Error(`a line of ${filename} has no number or no hits`);
      file.line(line, hits);
      const [, taken = 0, all = 0] = (
        /\((\d+)\/(\d+)\)/.exec(attributes["condition-coverage"] ?? "") ?? []
      ).map(Number);
      file.branchCounts(line, taken, all);
    }
  }
  const folders = childrenNamed(childrenNamed(root, "sources")[0], "source").map(({ text }) => text.trim());
  return { files: [...files.values()].map((file) => file.build()), folders };
}
