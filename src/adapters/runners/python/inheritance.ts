import type { Outline } from "../../../tree/types.ts";
import type { AdapterContext, Source } from "../../contract.ts";
import {
  baseName,
  type ClassHierarchy,
  classesIn,
  externalBase,
  hierarchyOf,
  isWellKnown,
} from "./class-hierarchy.ts";
import type { PythonSettings } from "./definitions.ts";
import { moduleFile } from "./imports.ts";
import { testsIn } from "./listing.ts";
import { type ImportedBases, type ModuleFacts, PARSE } from "./syntax.ts";

/**
 * Lists a file again if its classes have imported bases, now with the tests that they inherit from the project's own
 * classes.
 */
export async function withInherited(
  context: AdapterContext,
  source: Source,
  root: string,
  outline: Outline,
  settings: PythonSettings,
): Promise<Outline> {
  const borrowings = outline.data as ImportedBases | undefined;
  if (!borrowings) return outline;
  const ancestry = new Ancestry(context, root);
  const imported = new Map<string, ClassHierarchy>();
  for (const name of borrowings.bases) {
    const hierarchy = await ancestry.imported(source.path, borrowings, name, []);
    if (hierarchy) imported.set(name, hierarchy);
  }
  Object.assign(outline, { data: undefined, dependsOn: [...ancestry.read] });
  const module = imported.size > 0 ? await factsOf(context, source) : undefined;
  if (!module) return outline;
  const { positions, unlisted } = testsIn(module.definitions, settings, imported);
  positions.push(...outline.positions.filter((draft) => draft.data?.doctest));
  positions.sort((a, b) => (a.range?.[0] ?? 0) - (b.range?.[0] ?? 0));
  return { ...outline, positions, unlisted };
}

/** Follows a class's name through imports. `trail` is the way so far, since imports can go in a circle. */
class Ancestry {
  readonly read = new Set<string>();

  constructor(
    private readonly context: AdapterContext,
    private readonly root: string,
  ) {}

  async imported(
    file: string,
    module: Pick<ModuleFacts, "imports">,
    name: string,
    trail: string[],
  ): Promise<ClassHierarchy | undefined> {
    if (isWellKnown(name)) return undefined;
    const [head = "", ...rest] = name.split(".");
    const bound = module.imports.findLast(([alias]) => alias === head);
    const targets = bound
      ? [[bound[1], ...rest].join(".")]
      : module.imports.filter(([alias]) => alias === "*").map(([, all]) => all.slice(0, -1) + name);
    for (const target of targets) {
      const found = moduleFile(this.context.files, file, this.root, target);
      const hierarchy = found && (await this.defined(found.file, found.name, trail));
      if (hierarchy) return hierarchy;
    }
    return undefined;
  }

  private async defined(file: string, name: string, trail: string[]): Promise<ClassHierarchy | undefined> {
    const key = `${file}::${name}`;
    const module = await this.factsOf(file);
    const visits = trail.filter((step) => step === key).length;
    if (!module || visits > 1) return undefined;
    const way = [...trail, key];
    // In `class Case(Case)`, the second is the imported one.
    const [, definition] =
      classesIn(module.definitions).findLast(([names]) => visits === 0 && names.join(".") === name) ?? [];
    if (!definition) return this.imported(file, module, name, way);
    const bases: ClassHierarchy[] = [];
    for (const base of (definition.bases ?? []).map(baseName)) {
      bases.push((await this.defined(file, base, way)) ?? externalBase(base));
    }
    const hierarchy = hierarchyOf(definition, bases);
    return { ...hierarchy, baseClasses: [key, ...hierarchy.baseClasses] };
  }

  private factsOf(file: string): Promise<ModuleFacts | undefined> {
    const { context } = this;
    this.read.add(file);
    return context.files.memo(`python\0base\0${file}`, () => factsOf(context, { path: file, urgent: true }));
  }
}

function factsOf(context: AdapterContext, source: Source): Promise<ModuleFacts | undefined> {
  return context.parse(source, { ...PARSE, slot: "facts", settings: { asBase: true } }).then(
    ({ data }) => data as ModuleFacts | undefined,
    () => undefined,
  );
}
