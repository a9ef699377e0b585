import { jestRunner } from "../jest/config.ts";
import { vitestRunner } from "../vitest/config.ts";
import type { Runner } from "./runner.ts";

/** Where nothing tells them apart, the earlier one takes a file. */
export const RUNNERS: Runner[] = [vitestRunner, jestRunner];
