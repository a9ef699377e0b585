import { lineage, subtree } from "../../tree/navigate.ts";
import type { Draft, Position } from "../../tree/types.ts";
import type { PlanReport } from "../contract.ts";
import { ownId } from "./positions.ts";

/** Finds the positions that an adapter's ids refer to, in and around one target. */
export class LuaPlacement {
  private index?: Map<string, Position[]>;
  /** The run-time positions that this run has reported. */
  private readonly confirmed = new Set<Position>();

  constructor(
    private readonly report: PlanReport,
    private readonly target: Position,
  ) {}

  /** An id may stand for several positions, or for one outside the target. */
  find(id: string): Position[] {
    if (!this.index) {
      this.index = new Map();
      for (const position of subtree(this.target)) {
        const alike = this.index.get(ownId(position));
        if (alike) alike.push(position);
        else this.index.set(ownId(position), [position]);
      }
    }
    const elsewhere = this.report.position(id);
    return this.index.get(id) ?? (elsewhere ? [elsewhere] : []);
  }

  /** The position whose id is the longest prefix of `id`, as `test` is of `test[1]`, and the rest of `id`. */
  nearest(id: string): { above?: Position; rest: string } {
    for (const { index } of [...id.matchAll(/::|[/\\[( #.]/g)].reverse()) {
      const [above] = this.find(id.slice(0, index));
      if (above) return { above, rest: id.slice(index).replace(/^(::|[/\\ #.])/, "") };
    }
    return { rest: id };
  }

  add(parent: Position, { type, name, id }: Draft & { id: string }): Position {
    const data = { id, added: true };
    // Every test needs a file, so the core has a stand-in file for tests that have none.
    const position =
      parent.type === "dir"
        ? this.report.place({ under: parent, names: [name], data })
        : this.report.child(parent, { type, name, id, data });
    this.confirm(position);
    return position;
  }

  confirm(position: Position): void {
    for (const above of lineage(position)) this.confirmed.add(above);
  }

  /** False for a position that only an earlier run showed. */
  isPresent(position: Position): boolean {
    return !position.data?.added || this.confirmed.has(position);
  }

  isInTarget(position: Position): boolean {
    return lineage(position).includes(this.target);
  }
}
