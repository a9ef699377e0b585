import type { Draft } from "../../../tree/types.ts";
import { goData, REPEATED, SubtestNames, type SuiteRun } from "./names.ts";
import type { PackageSources } from "./sources.ts";

const STRUCT = /([\p{L}\p{N}_]+)(?:\[[^\]\n]*\])? +struct *\{((?:[^{}]|\{[^{}]*\})*)/gu;
const EMBEDDED = /(?<=(?:^|[\n;])\s*\*?)[\p{L}\p{N}_]+(?=(?:\[.*\])? *(?:$|[\n;]|\/\/))/gu;

/** The full names under which Go runs the methods of one package's testify suites. */
export class TestifySuites {
  private readonly methods = new Map<string, Set<string>>();
  private readonly embeds = new Map<string, string[]>();
  private readonly names = new Map<string, string[]>();

  constructor(private readonly sources: PackageSources) {
    const tests = sources.outlines.flatMap(({ outline }) => outline.positions);
    for (const draft of tests.flatMap(({ children = [] }): Draft[] => children)) {
      const { suite } = goData(draft);
      if (suite) this.methods.set(suite, (this.methods.get(suite) ?? new Set<string>()).add(draft.name));
    }
    for (const [, type = "", fields = ""] of sources.text.matchAll(STRUCT))
      this.embeds.set(type, fields.match(EMBEDDED) ?? []);

    const runs = tests.flatMap((test) =>
      (goData(test).runs ?? []).map((run) => ({ ...run, test: test.name, type: this.typeOf(run) })),
    );
    const reached = new Set(runs.flatMap(({ type }) => (type ? this.family(type) : [])));
    const unreached = [...this.methods.keys()].filter((suite) => !reached.has(suite));
    const siblings = new Map<string, SubtestNames>();
    for (const { test, type, under, repeats } of runs) {
      const parent = [test, ...under].join("/");
      const names = siblings.get(parent) ?? new SubtestNames();
      siblings.set(parent, names);
      if (type) this.add(type, (method) => `${parent}/${repeats ? method + REPEATED : names.next(method)}`);
      else for (const suite of unreached) this.add(suite, (method) => `${parent}/${method}${REPEATED}`);
    }
    // A helper may be what calls testify.
    for (const suite of runs.some(({ type }) => !type) ? [] : unreached)
      for (const test of sources.testsNaming(suite)) this.add(suite, (method) => `${test}/${method}`);
  }

  namesOf(suite: string, method: string): string[] {
    return this.names.get(`${suite}.${method}`) ?? [];
  }

  /** Undefined unless the type has tests, since a constructor may return an interface. */
  private typeOf({ type, maker }: SuiteRun): string | undefined {
    const result = String.raw`^func ${maker}(?:\[.*?\])?\((?:[^()]|\([^()]*\))*\) *(?:\((?:\w+ )?)?\*?(\w+)`;
    const found = type ?? (maker && new RegExp(result, "m").exec(this.sources.text)?.[1]);
    return found && (this.methods.has(found) || this.embeds.has(found)) ? found : undefined;
  }

  /** The types that embed this one, at any depth. */
  embeddersOf(type: string): string[] {
    return [...this.embeds.keys()].filter((outer) => outer !== type && this.family(outer).includes(type));
  }

  /** A type and all that it embeds, the nearest first. */
  family(type: string): string[] {
    const types = new Set([type]);
    for (const outer of types) for (const inner of this.embeds.get(outer) ?? []) types.add(inner);
    return [...types];
  }

  private add(type: string, nameOf: (method: string) => string): void {
    const seen = new Set<string>();
    for (const suite of this.family(type)) {
      for (const method of this.methods.get(suite) ?? []) {
        if (!seen.has(method))
          this.names.set(`${suite}.${method}`, [...this.namesOf(suite, method), nameOf(method)]);
        seen.add(method);
      }
    }
  }
}
