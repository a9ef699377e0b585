import type { Definition } from "./definitions.ts";

/** A class with all that it inherits. */
export interface ClassHierarchy {
  testCase: boolean;
  /** The names of ancestors whose source is not in the project. */
  externalBases: string[];
  /** Each attribute's definition: the class's own first. */
  members: Map<string, Definition>;
  /** `file::Class` for each ancestor in another file. */
  baseClasses: string[];
}

const PLAIN_BASE =
  /^(object|dict|list|str|int|type|(abc\.)?ABC|(typing\.)?(Generic|Protocol|NamedTuple|TypedDict)|[\w.]*(Enum|Error|Exception))$/;

/** A base's dotted name, without type arguments. */
export const baseName = (base: string): string => base.replace(/\[.*/s, "");

/** Whether a base is known well enough that its source need not be read. */
export const isWellKnown = (name: string): boolean =>
  PLAIN_BASE.test(name) || /^unittest\.\w*TestCase$/.test(name);

/** What can be inferred about a base class from its name alone. */
export function externalBase(name: string): ClassHierarchy {
  return {
    testCase: /Test(Case)?s?$/.test(name),
    externalBases: PLAIN_BASE.test(name) ? [] : [name],
    members: new Map(),
    baseClasses: [],
  };
}

export function hierarchyOf({ members: own }: Definition, bases: ClassHierarchy[]): ClassHierarchy {
  const members = new Map(own.map((member) => [member.name, member]));
  for (const base of bases) {
    for (const [name, member] of base.members) if (!members.has(name)) members.set(name, member);
  }
  return {
    testCase: bases.some((base) => base.testCase),
    externalBases: [...new Set(bases.flatMap((base) => base.externalBases))],
    members,
    baseClasses: [...new Set(bases.flatMap((base) => base.baseClasses))],
  };
}

/** Every class of a module, nested ones too, each after the classes in it. */
export function classesIn(definitions: Definition[], above: string[] = []): [string[], Definition][] {
  return definitions.flatMap((definition): [string[], Definition][] => {
    const names = [...above, definition.name];
    return definition.bases ? [...classesIn(definition.members, names), [names, definition]] : [];
  });
}

/** The hierarchy of each class in a module, and the classes that another class in the module extends. */
export function hierarchiesIn(
  module: Definition[],
  imported: ReadonlyMap<string, ClassHierarchy>,
): { hierarchy: Map<Definition, ClassHierarchy>; extended: Set<Definition> } {
  const hierarchy = new Map<Definition, ClassHierarchy>();
  const extended = new Set<Definition>();
  const scope = new Map<string, Definition>();
  for (const [names, definition] of classesIn(module)) {
    const bases = (definition.bases ?? []).map(baseName).map((name) => {
      const local = scope.get([...names.slice(0, -1), name].join(".")) ?? scope.get(name);
      if (local) extended.add(local);
      return (local && hierarchy.get(local)) ?? imported.get(name) ?? externalBase(name);
    });
    hierarchy.set(definition, hierarchyOf(definition, bases));
    scope.set(names.join("."), definition);
  }
  return { hierarchy, extended };
}
