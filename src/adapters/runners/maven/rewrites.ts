import type { JUnitCase } from "../../shared/junit.ts";

const nameOf = ({ className, name }: JUnitCase): string => `${className}\0${name}`;
const identity = (found: JUnitCase): string =>
  [nameOf(found), found.status, found.durationMs, found.reruns.length].join();

/**
 * Surefire writes a report again, with all that it held, after each nested class and each round of reruns.
 * A second execution writes a report of its own over it. This tells what is new each time.
 */
export class Rewrites {
  private readonly earlier = new Map<string, JUnitCase[]>();

  newIn(file: string, cases: JUnitCase[]): (JUnitCase & { retry?: boolean })[] {
    const before = this.earlier.get(file) ?? [];
    this.earlier.set(file, cases);
    const left = new Map<string, number>();
    for (const key of before.map(identity)) left.set(key, (left.get(key) ?? 0) + 1);
    const failed = new Set(before.filter(({ status }) => status === "failed").map(nameOf));
    const fresh = cases.flatMap((found) => {
      const count = left.get(identity(found)) ?? 0;
      left.set(identity(found), count - 1);
      return count > 0 ? [] : [{ ...found, retry: found.reruns.length > 0 && failed.has(nameOf(found)) }];
    });
    const carried = cases.length - fresh.length + fresh.filter(({ retry }) => retry).length;
    const [fork, earlierFork] = [cases[0]?.process, before[0]?.process];
    // Where the report does not name its JVM, only growth shows that it is the same execution's.
    const same = fork && earlierFork ? fork === earlierFork : fresh.length > 0;
    return same && carried >= before.length ? fresh : cases;
  }
}
