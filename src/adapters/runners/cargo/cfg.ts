/** What is known of a build, to tell which of two definitions with one name is in it. */
export interface BuildFacts {
  /** As `target_os` names it. */
  os: string;
  features?: readonly string[];
}

/** The conditions of an item's `#[cfg(...)]` attributes, as one. */
export function conditionOf(attributes: readonly string[]): string | undefined {
  const conditions = attributes.flatMap((text) => /^#\[\s*cfg\s*\((.*)\)\s*\]$/s.exec(text)?.[1] ?? []);
  return allOf(conditions.filter((condition) => condition.trim() !== "test"));
}

export function allOf(conditions: readonly (string | undefined)[]): string | undefined {
  const present = conditions.filter(Boolean);
  return present.length > 1 ? `all(${present.join(",")})` : present[0];
}

/** Whether a condition is surely false. Each part becomes 1, 0, or ? for unknown, from the inside out. */
export function rulesOut(condition: string | undefined, facts: BuildFacts): boolean {
  let text = (condition ?? "").replace(/\b(\w+)\b(?:\s*=\s*"([^"]*)")?(?!\s*\()/g, (_, key, value) => {
    const holds = holdsFor(key, value, facts);
    return holds === undefined ? "?" : String(Number(holds));
  });
  for (let before = ""; before !== text; ) {
    before = text;
    text = text.replace(/(not|any|all)\s*\(([^()]*)\)/g, (_, operator: string, parts: string) => {
      const decisive = operator === "all" ? "0" : "1";
      const otherwise = parts.includes("?") ? "?" : String(1 - Number(decisive));
      const value = parts.includes(decisive) ? decisive : otherwise;
      return operator === "not" && value !== "?" ? String(1 - Number(value)) : value;
    });
  }
  return text.trim() === "0";
}

function holdsFor(key: string, value: string | undefined, { os, features }: BuildFacts): boolean | undefined {
  const family = os === "windows" ? "windows" : "unix";
  if (key === "unix" || key === "windows") return key === family;
  if (key === "target_family") return value === family;
  if (key === "target_os") return value === os;
  if (key === "feature") return features?.includes(value ?? "");
  return key === "test" ? true : undefined;
}
