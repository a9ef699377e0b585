import { javascriptAdapter } from "../javascript/adapter.ts";
import { RUNNERS } from "../javascript/runners.ts";
import { vitestRunner } from "./config.ts";
import { planVitest } from "./plan.ts";

export const vitest = javascriptAdapter(vitestRunner, RUNNERS, planVitest);
