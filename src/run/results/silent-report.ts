import type { Report } from "../../adapters/contract.ts";
import { detachedFile, type Placement } from "./placement.ts";

/** The report of a collection or an explanation. It adds children to unchanged files, and records no result. */
export function silentReport(placement: Placement, log: (message: string) => void): Report {
  const ignore = (): void => {};
  return {
    root: placement.tree.root,
    position: (id) => placement.tree.get(id),
    file: (file) => placement.unchangedFile(file),
    child: (parent, draft) => placement.child(parent, draft),
    place: ({ under, file = "", ...address }) =>
      placement.place(
        { ...address, under: under ?? placement.unchangedFile(file) ?? detachedFile(file) },
        [],
      ),
    started: ignore,
    interrupted: ignore,
    result: ignore,
    fault: ignore,
    finished: ignore,
    missedThreshold: ignore,
    inputs: ignore,
    print: ignore,
    warn: log,
    warnOnce: ignore,
  };
}
