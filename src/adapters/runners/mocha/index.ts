import type { FamilyMember } from "../../families/javascript/adapter.ts";
import { mochaRunner } from "./config.ts";
import { planMocha } from "./plan.ts";

export const mocha: FamilyMember = { runner: mochaRunner, planner: planMocha, withoutSnapshots: true };
