import type { RelatedFile } from "../adapters/contract.ts";
import { addTo } from "../base/groups.ts";

/** The two ways to find what a file depends on. Each keeps its own answers, as one is much the slower. */
export type Finder = "static" | "server";

/** A watched file, with the nearest file that leads to it. A test file has neither `how` nor `from`. */
export interface Reached {
  path: string;
  how?: string;
  from?: string;
}

/** Which files depend on which, from a set of test files onwards. */
export class DependencyGraph {
  tests: ReadonlySet<string> = new Set();
  private readonly edges = new Map<string, Partial<Record<Finder, readonly RelatedFile[]>>>();

  link(file: string, finder: Finder, related: readonly RelatedFile[]): void {
    this.edges.set(file, { ...this.edges.get(file), [finder]: related });
  }

  /** The test files and all that they lead to, nearest first. Forgets the rest. */
  reach(): Map<string, Reached> {
    const reached = new Map<string, Reached>([...this.tests].map((path) => [path, { path }]));
    // A map's iterator also visits what is added on the way.
    for (const from of reached.keys()) {
      for (const { path, how } of this.direct(from)) {
        if (!reached.has(path)) reached.set(path, { path, how, from });
      }
    }
    for (const file of this.edges.keys()) if (!reached.has(file)) this.edges.delete(file);
    return reached;
  }

  /** The test files that are among these files or lead to one. */
  affectedBy(changed: Iterable<string>): string[] {
    const dependants = new Map<string, string[]>();
    for (const file of this.edges.keys()) {
      for (const { path } of this.direct(file)) {
        addTo(dependants, path, file);
      }
    }
    const affected = new Set(changed);
    for (const file of affected) for (const dependant of dependants.get(file) ?? []) affected.add(dependant);
    return [...this.tests].filter((test) => affected.has(test));
  }

  private direct(file: string): RelatedFile[] {
    const known = this.edges.get(file);
    return [...(known?.server ?? []), ...(known?.static ?? [])];
  }
}
