import { readText } from "../../../base/project-files.ts";
import type { Outline } from "../../../tree/types.ts";
import type { AdapterContext } from "../../contract.ts";
import type { PythonSettings } from "./definitions.ts";
import { moduleFile } from "./imports.ts";
import { baseName, classesIn, isWellKnown, type Kin, kinOf, stranger } from "./kin.ts";
import { testsIn } from "./listing.ts";
import { type ModuleFacts, PARSE } from "./syntax.ts";

/** Lists again a file whose classes have imported bases, with what those bring that are in the project. */
export async function withInherited(
  context: AdapterContext,
  { file, root }: { file: string; root: string },
  { data, ...outline }: Outline,
  settings: PythonSettings,
): Promise<Outline> {
  if (!data) return outline;
  const module = data as ModuleFacts;
  const ancestry = new Ancestry(context, root);
  const imported = new Map<string, Kin>();
  const bases = classesIn(module.definitions).flatMap(([, { bases = [] }]) => bases.map(baseName));
  for (const name of new Set(bases)) {
    const kin = await ancestry.imported(file, module, name, []);
    if (kin) imported.set(name, kin);
  }
  const dependsOn = [...ancestry.read];
  if (imported.size === 0) return { ...outline, dependsOn };
  const { positions, unlisted } = testsIn(module.definitions, settings, imported);
  positions.push(...outline.positions.filter((draft) => draft.data?.doctest));
  positions.sort((a, b) => (a.range?.[0] ?? 0) - (b.range?.[0] ?? 0));
  return { ...outline, positions, unlisted, dependsOn };
}

/** Follows a class's name through imports. `trail` is the way so far, since imports can go in a circle. */
class Ancestry {
  readonly read = new Set<string>();

  constructor(
    private readonly context: AdapterContext,
    private readonly root: string,
  ) {}

  async imported(file: string, module: ModuleFacts, name: string, trail: string[]): Promise<Kin | undefined> {
    if (isWellKnown(name)) return undefined;
    const [head = "", ...rest] = name.split(".");
    const bound = module.imports.findLast(([alias]) => alias === head);
    const targets = bound
      ? [[bound[1], ...rest].join(".")]
      : module.imports.filter(([alias]) => alias === "*").map(([, all]) => all.slice(0, -1) + name);
    for (const target of targets) {
      const found = moduleFile(this.context.files, file, this.root, target);
      const kin = found && (await this.defined(found.file, found.name, trail));
      if (kin) return kin;
    }
    return undefined;
  }

  private async defined(file: string, name: string, trail: string[]): Promise<Kin | undefined> {
    const key = `${file}::${name}`;
    const module = await this.factsOf(file);
    const visits = trail.filter((step) => step === key).length;
    if (!module || visits > 1) return undefined;
    const way = [...trail, key];
    // In `class Case(Case)`, the second is the imported one.
    const [, definition] =
      classesIn(module.definitions).findLast(([names]) => visits === 0 && names.join(".") === name) ?? [];
    if (!definition) return this.imported(file, module, name, way);
    const bases: Kin[] = [];
    for (const base of (definition.bases ?? []).map(baseName)) {
      bases.push((await this.defined(file, base, way)) ?? stranger(base));
    }
    const kin = kinOf(definition, bases);
    return { ...kin, lenders: [key, ...kin.lenders] };
  }

  private factsOf(file: string): Promise<ModuleFacts | undefined> {
    const { context } = this;
    this.read.add(file);
    return context.files.memo(`python\0base\0${file}`, () =>
      // With the text given, the answer does not take the place of the file's own outline in the cache.
      context
        .parse(
          { path: file, text: readText(file) ?? "", urgent: true },
          { ...PARSE, settings: { asBase: true } },
        )
        .then(
          ({ data }) => data as ModuleFacts | undefined,
          () => undefined,
        ),
    );
  }
}
