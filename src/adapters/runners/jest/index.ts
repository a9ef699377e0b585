import type { FamilyMember } from "../../families/javascript/adapter.ts";
import { jestRunner } from "./config.ts";
import { planJest } from "./plan.ts";

export const jest: FamilyMember = { runner: jestRunner, planner: planJest };
