import path from "node:path";
import { readText } from "../../../base/project-files.ts";
import type { Outline } from "../../../tree/types.ts";
import type { Dependency } from "./depends.ts";
import { sourcesBelow } from "./paths.ts";

/** A class or trait as its file declares it. Names are in full. */
export type PhpClass = {
  name: string;
  concrete: boolean;
  /** Its traits, then its base class. */
  parents: string[];
  tests: { name: string; depends: Dependency[] }[];
};

export type LocatedClass = PhpClass & { file: string };

/** Follows inheritance through a project's sources, for one run. It reads only what a question needs. */
export class Classes {
  private readonly parsed = new Map<string, Promise<LocatedClass[]>>();
  private all?: string[];

  constructor(
    private readonly root: string,
    private readonly parse: (file: string) => Promise<Outline>,
  ) {}

  /** Looks for a class in the file `near`, or in a file that has the class's name. */
  async find(name: string, near: string): Promise<LocatedClass | undefined> {
    const inFile = async (file: string) => (await this.declaredIn(file)).find((one) => one.name === name);
    let found = await inFile(near);
    if (found || name.startsWith("PHPUnit\\Framework\\")) return found;
    for (const file of this.sources()) {
      if (path.basename(file) === `${shortName(name)}.php`) found ??= await inFile(file);
    }
    return found;
  }

  /** The class and what it inherits from, in the order in which PHP looks for a method. */
  async ancestry(from: LocatedClass, seen = new Set<string>()): Promise<LocatedClass[]> {
    const found = [from];
    for (const name of from.parents) {
      const parent = seen.has(name) ? undefined : await this.find(name, from.file);
      if (parent) found.push(...(await this.ancestry(parent, seen.add(name))));
    }
    return found;
  }

  /** The classes that PHPUnit can run and that inherit from this class, directly or indirectly. */
  async subclasses(of: LocatedClass): Promise<LocatedClass[]> {
    const texts = this.sources().map((file) => ({ file, text: readText(file) ?? "" }));
    const family = new Set([of]);
    for (const { name } of family) {
      for (const { file } of texts.filter(({ text }) => text.includes(shortName(name)))) {
        for (const one of await this.declaredIn(file)) if (one.parents.includes(name)) family.add(one);
      }
    }
    return [...family].filter(({ concrete }) => concrete);
  }

  declaredIn(file: string): Promise<LocatedClass[]> {
    const found =
      this.parsed.get(file) ??
      this.parse(file).then(
        ({ data }) => ((data?.classes ?? []) as PhpClass[]).map((one) => ({ ...one, file })),
        () => [],
      );
    this.parsed.set(file, found);
    return found;
  }

  private sources(): string[] {
    this.all ??= sourcesBelow(this.root);
    return this.all;
  }
}

const shortName = (name: string): string => name.slice(name.lastIndexOf("\\") + 1);
