import { lineage, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { allOf, rulesOut } from "./cfg.ts";
import type { Crate } from "./crate.ts";
import { rustData } from "./syntax.ts";

/** The features to turn on, beside `enabled`, for a chosen position none of whose tests would be built. */
export function featuresToBuild(crate: Crate, chosen: Position, enabled: string[]): string[] {
  const mount = crate.mounts.find(({ file }) => file === chosen.path);
  const conditions = subtree(chosen)
    .filter(({ type, range, children }) => children.length === 0 && (range || type === "test"))
    .map((leaf) => allOf([mount?.cfg, ...lineage(leaf).map((above) => rustData(above).cfg)]));
  const builds = (condition: string | undefined, more: string[]): boolean =>
    !rulesOut(condition, { ...crate.facts, features: [...enabled, ...more] });
  if (conditions.some((condition) => builds(condition, []))) return [];
  return conditions.flatMap((condition) => {
    const named = [...(condition ?? "").matchAll(/\bfeature\s*=\s*"([^"]*)"/g)]
      .map(([, name = ""]) => name)
      .filter((name) => crate.owner.features.has(name));
    const helpful = named.filter(
      (name) => !new RegExp(`not\\(\\s*feature\\s*=\\s*"${name.replace(/\W/g, ".")}"`).test(condition ?? ""),
    );
    return [...named.map((name) => [name]), helpful].find((more) => builds(condition, more)) ?? [];
  });
}
