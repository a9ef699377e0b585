import { isWithin, relativePosix } from "../../base/paths.ts";
import type { Position } from "../../tree/types.ts";

/**
 * The fewest paths with which a runner that searches folders runs these targets, and nothing in
 * `avoided`, such as a nested project. A folder stands for itself if it holds none of those and `searchable` agrees.
 */
export function pathsCovering(
  targets: readonly Position[],
  avoided: readonly string[],
  searchable: (folder: Position) => boolean,
): string[] {
  const cover = (position: Position): string[] => {
    const whole =
      position.type !== "dir" ||
      (!avoided.some((other) => isWithin(other, position.path)) && searchable(position));
    return whole ? [position.path] : position.children.flatMap(cover);
  };
  return [...new Set(targets.flatMap(cover))];
}

/** A path as a runner's argument. A leading dot keeps it from being read as an option. */
export function pathArgument(cwd: string, target: string): string {
  return relativePosix(cwd, target).replace(/^(?=-)|^$/, "./");
}
