import path from "node:path";
import type { TestContext } from "vitest";
import { needs } from "../support/index.ts";

export const checkout = (name: string): string => path.join(process.env.CHECKOUTS as string, name);

/** The paths of these checkouts. The test is skipped, by name, if one is missing. */
export function plugins(skip: TestContext["skip"], ...names: string[]): string[] {
  needs(skip, ...names.map(checkout));
  return names.map(checkout);
}
