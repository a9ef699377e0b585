import { fileOf, lineage } from "../../tree/navigate.ts";
import type { Position } from "../../tree/types.ts";

/**
 * The positions to credit with one process's coverage: the fewest files, groups and tests that hold exactly the tests
 * which it ran. No owner is larger than a target, since a larger one may hold tests that are not listed.
 */
export function ownersOf(ran: ReadonlySet<Position>, targets: readonly Position[]): Position[] {
  const asked = new Set(targets);
  const visit = (position: Position): Position[] => {
    const { children } = position;
    const below = children.flatMap(visit);
    const whole =
      children.length === 0
        ? ran.has(position)
        : below.length === children.length && below.every(({ parent }) => parent === position);
    return whole && lineage(position).some((above) => asked.has(above)) ? [position] : below;
  };
  return [...new Set([...ran].map((test) => fileOf(test) ?? test))].flatMap(visit);
}
