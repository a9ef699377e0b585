import { lineage, subtree } from "../../../tree/navigate.ts";
import type { Position } from "../../../tree/types.ts";
import { allOf, rulesOut } from "./cfg.ts";
import type { Crate } from "./crate.ts";
import { rustData } from "./syntax.ts";

/**
 * The features to turn on for a chosen position, beside `enabled`. If none of its tests would be built, they are the
 * features that it needs. Otherwise they are the workspace's `shared` features, if those add tests to it and remove
 * none.
 */
export function featuresToBuild(
  crate: Crate,
  chosen: Position,
  enabled: string[],
  shared: string[],
): string[] {
  const mount = crate.mounts.find(({ file }) => file === chosen.path);
  const conditions = subtree(chosen)
    .filter(({ type, range, children }) => children.length === 0 && (range || type === "test"))
    .map((leaf) => allOf([mount?.cfg, ...lineage(leaf).map((above) => rustData(above).cfg)]));
  const builds = (condition: string | undefined, more: string[]): boolean =>
    !rulesOut(condition, { ...crate.facts, features: [...enabled, ...more] });
  const built = conditions.filter((condition) => builds(condition, []));
  if (built.length > 0) {
    const adds = conditions.filter((condition) => builds(condition, shared)).length > built.length;
    return adds && built.every((condition) => builds(condition, shared)) ? shared : [];
  }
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
