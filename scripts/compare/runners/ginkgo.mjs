import { readFileSync } from "node:fs";
import path from "node:path";

const STATUS = { passed: "passed", skipped: "skipped", pending: "skipped" };

export const adapter = "go";

/** Chosen only by name: a module with specs is still Go's. */
export const detect = () => false;

export const command = () => "go run github.com/onsi/ginkgo/v2/ginkgo";

export const reportArguments = ({ report }, args) => [
  ...["-r", "--keep-going", `--output-dir=${path.dirname(report)}`, `--json-report=${path.basename(report)}`],
  ...args,
];

export function read({ dir, report }) {
  return JSON.parse(readFileSync(report, "utf8")).flatMap(({ SuitePath, SpecReports }) =>
    (SpecReports ?? [])
      .filter(({ LeafNodeType, State, Failure }) => LeafNodeType === "It" && (State !== "skipped" || Failure))
      .map(({ ContainerHierarchyTexts, LeafNodeText, LeafNodeLocation: { FileName, LineNumber }, State }) => {
        const place = `${path.relative(dir, FileName)}:${LineNumber}`;
        const titles = [...(ContainerHierarchyTexts ?? []), LeafNodeText];
        return {
          keys: keys(path.relative(dir, SuitePath) || ".", titles, place),
          status: STATUS[State] ?? "failed",
        };
      }),
  );
}

export function keysOf({ file, names, trail }) {
  const row = trail.findLast(({ range }) => range)?.range[0];
  return keys(path.dirname(file), names, `${file}:${row + 1}`);
}

/** Ginkgo does not report Go's own tests, of which one starts the suite. */
export const isHost = ({ names }) => /^(Test|Example|Fuzz)\w*$/.test(names[0]) && names.length === 1;

/** A title that the source computes is shown as its expression. */
function keys(folder, titles, place) {
  const text = titles.map((title) => title.replace(/^when /, "")).join(" ");
  return [`${folder} ${text.replaceAll(" when ", " ")}`, place, folder];
}
