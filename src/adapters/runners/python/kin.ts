import type { Definition } from "./definitions.ts";

/** What a class is, with all that it inherits. */
export interface Kin {
  testCase: boolean;
  /** The names of ancestors whose source is not in the project. */
  strangers: string[];
  /** Each attribute's definition: the class's own first. */
  members: Map<string, Definition>;
  /** `file::Class` for each ancestor in another file. */
  lenders: string[];
}

const PLAIN_BASE =
  /^(object|dict|list|str|int|type|(abc\.)?ABC|(typing\.)?(Generic|Protocol|NamedTuple|TypedDict)|[\w.]*(Enum|Error|Exception))$/;

/** A base's dotted name, without type arguments. */
export const baseName = (base: string): string => base.replace(/\[.*/s, "");

/** Whether a base can bring neither tests nor news. */
export const isWellKnown = (name: string): boolean =>
  PLAIN_BASE.test(name) || /^unittest\.\w*TestCase$/.test(name);

/** All that can be told of a base from its name. */
export function stranger(name: string): Kin {
  return {
    testCase: /Test(Case)?s?$/.test(name),
    strangers: PLAIN_BASE.test(name) ? [] : [name],
    members: new Map(),
    lenders: [],
  };
}

export function kinOf({ members: own }: Definition, bases: Kin[]): Kin {
  const members = new Map(own.map((member) => [member.name, member]));
  for (const base of bases) {
    for (const [name, member] of base.members) if (!members.has(name)) members.set(name, member);
  }
  return {
    testCase: bases.some((base) => base.testCase),
    strangers: [...new Set(bases.flatMap((base) => base.strangers))],
    members,
    lenders: [...new Set(bases.flatMap((base) => base.lenders))],
  };
}

/** Every class of a module, nested ones too, each after the classes in it. */
export function classesIn(definitions: Definition[], above: string[] = []): [string[], Definition][] {
  return definitions.flatMap((definition): [string[], Definition][] => {
    const names = [...above, definition.name];
    return definition.bases ? [...classesIn(definition.members, names), [names, definition]] : [];
  });
}

/** The kin of each class in a module, and which of them another one there extends. */
export function familyOf(
  module: Definition[],
  imported: ReadonlyMap<string, Kin>,
): { kin: Map<Definition, Kin>; extended: Set<Definition> } {
  const kin = new Map<Definition, Kin>();
  const extended = new Set<Definition>();
  const scope = new Map<string, Definition>();
  for (const [names, definition] of classesIn(module)) {
    const bases = (definition.bases ?? []).map(baseName).map((name) => {
      const local = scope.get([...names.slice(0, -1), name].join(".")) ?? scope.get(name);
      if (local) extended.add(local);
      return (local && kin.get(local)) ?? imported.get(name) ?? stranger(name);
    });
    kin.set(definition, kinOf(definition, bases));
    scope.set(names.join("."), definition);
  }
  return { kin, extended };
}
