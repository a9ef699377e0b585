import { type Definition, NO_TITLE, type Selection } from "../../../../reporters/javascript/placement.cjs";
import { escapeRegExp } from "../../../base/text.ts";
import { filesOf, pathInFile } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import type { RunRequest } from "../../contract.ts";
import type { TitleData } from "./syntax.ts";

/** What the hook inside the runner reads from the file that `NEOTEST_PLAN` names. */
export interface Plan {
  /** Absent if the runner is to find the files itself. */
  files?: string[];
  /** For each file of which only a part is to run. */
  selections: Record<string, Selection>;
  /** Selects at least as much by full name, for where the hook cannot select. */
  namePattern?: string;
  debug: boolean;
  /** The arguments that the user did not give, which tests are not to see. */
  added?: string[];
}

/** What discovery found in a file, as placement takes it. */
export function definitionsOf(parent: Position): Definition[] {
  return parent.children.flatMap((position): Definition[] => {
    const { id, type, name, path, range } = position;
    if (!range || (type !== "test" && type !== "namespace")) return [];
    const { parts, table }: TitleData = position.data ?? {};
    const title = parts ? undefined : name === NO_TITLE ? "" : name;
    const rows: Definition["rows"] = [range[0], range[2]];
    return [
      { id: id.slice(path.length), type, rows, title, parts, table, children: definitionsOf(position) },
    ];
  });
}

/** A run of the whole root is left to the runner's own search, unless that would take others' files. */
export function planOf(
  { targets, root, purpose }: Pick<RunRequest, "targets" | "root" | "purpose">,
  alone: boolean,
): Plan {
  const selections: Plan["selections"] = {};
  const parts = targets.filter(({ type }) => type === "test" || type === "namespace");
  for (const part of parts) {
    const selection = selections[part.path] ?? { definitions: filesOf(part).flatMap(definitionsOf), ids: [] };
    selection.ids.push(part.id.slice(part.path.length));
    selections[part.path] = selection;
  }
  const files = new Set(targets.flatMap((target) => filesOf(target)).map(({ path }) => path));
  return {
    files: targets[0]?.id === root && (alone || files.size === 0) ? undefined : [...files],
    selections,
    namePattern: parts.length === targets.length ? parts.map(namePatternOf).join("|") : undefined,
    debug: purpose === "debug",
  };
}

function namePatternOf(target: Position): string {
  const steps = pathInFile(target);
  const own = (position: Position): string => {
    const { parts }: TitleData = position.data ?? {};
    return parts
      ? ["", ...parts.map(escapeRegExp), ""].join(".*")
      : escapeRegExp(position.name).replaceAll(" › ", " ");
  };
  // A run-time name may already hold the titles above it.
  const made = steps.filter(({ range }) => !range);
  const pattern = made.length > 0 ? `(^| )${made.map(own).join(" ")}` : `^ ?${steps.map(own).join(" ")}`;
  return target.type === "test" ? `${pattern}$` : `${pattern} `;
}
