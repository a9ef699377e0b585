import type { FamilyMember } from "../../families/javascript/adapter.ts";
import { vitestRunner } from "./config.ts";
import { planVitest } from "./plan.ts";

export const vitest: FamilyMember = { runner: vitestRunner, planner: planVitest };
