import { javascriptAdapter } from "../javascript/adapter.ts";
import { RUNNERS } from "../javascript/runners.ts";
import { jestRunner } from "./config.ts";
import { planJest } from "./plan.ts";

export const jest = javascriptAdapter(jestRunner, RUNNERS, planJest);
