import { addTo } from "../../../../base/groups.ts";
import { isWithin } from "../../../../base/paths.ts";
import { filesOf } from "../../../../tree/navigate.ts";
import type { Position } from "../../../../tree/types.ts";
import { classData, methodData } from "../members.ts";
import { classesIn } from "../selection.ts";

/** A time in which no test or class began or ended. */
export interface Interval {
  /** The classes and tests under way when the interval began: `p.Class` or `p.Class#method`. */
  during: string[];
  order: number;
}

/** The values of `order`, as in Journal.java. With any other value, only the files that ran are certain. */
const [IN_TURN, PARALLEL] = [1, 2];

/** Finds the positions that ran during an interval, among those that a process was to run. It adds no position. */
export class Owners {
  private readonly classes = new Map<string, Position[]>();
  private readonly files: Position[];

  constructor(private readonly targets: readonly Position[]) {
    this.files = [...new Set(targets.flatMap((target) => filesOf(target)))];
    for (const position of this.files.flatMap(classesIn)) {
      const name = classData(position).class as string;
      addTo(this.classes, name, position);
    }
  }

  /** A result with no `by` means that the interval lay outside any test. */
  of({ during, order }: Interval, module?: string): { by?: readonly Position[]; scope?: Position } {
    if (during.length === 0) return {};
    const classesOf = (names: string[]): Position[] => [
      ...new Set(names.flatMap((name) => this.classesNamed(name.replace(/#.*/s, ""), module))),
    ];
    if (order !== IN_TURN) {
      // One test may be set up, unannounced, while another runs. So in parallel runs only the class is certain.
      const by = order === PARALLEL ? classesOf(during) : [];
      return { by: by.length > 0 ? by : this.all(module) };
    }
    // Whatever begins inside a test is one of its cases, or a run that it started itself.
    const at = during.findIndex((name) => name.includes("#"));
    const chain = at < 0 ? during : during.slice(0, at + 1);
    const around = classesOf(chain);
    const innermost = chain.map((name) => classesOf([name])).findLast((found) => found.length > 0) ?? [];
    const suites = around.filter((one) => classData(one).whole && !innermost.includes(one));
    if (at < 0) {
      if (suites.length === 0 && innermost.length < 2) return { scope: innermost[0] };
      return { by: [...suites, ...innermost] };
    }
    const test = during[at] as string;
    const methods = classesOf([test]).flatMap((owner) =>
      methodsNamed(owner, test.slice(test.indexOf("#") + 1)),
    );
    const by = [...suites, ...(methods.length > 0 ? methods : innermost)];
    return { by: by.length > 0 ? by : this.all(module) };
  }

  /** Several modules may each have a class of one name. */
  private classesNamed(name: string, module?: string): Position[] {
    const all = this.classes.get(name) ?? [];
    const near = all.filter(({ path }) => module && isWithin(path, module));
    return near.length > 0 ? near : all;
  }

  private all(module?: string): readonly Position[] {
    const near = this.files.filter(({ path }) => module && isWithin(path, module));
    return near.length > 0 ? near : this.targets;
  }
}

/** A case follows its method's name in brackets, and Kotlin adds `$module` to an `internal` one. */
function methodsNamed(owner: Position, name: string): Position[] {
  if (classData(owner).whole) return [];
  return owner.children.filter((test) => {
    const { method } = methodData(test);
    return method !== undefined && name.startsWith(method) && /^($|[$[(])/.test(name.slice(method.length));
  });
}
