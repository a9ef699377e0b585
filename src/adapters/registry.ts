import { cargo } from "./cargo/index.ts";
import type { AdapterDefinition } from "./contract.ts";
import { go } from "./go/index.ts";
import { gradle } from "./gradle/index.ts";
import { jest } from "./jest/index.ts";
import { maven } from "./maven/index.ts";
import { phpunit } from "./phpunit/index.ts";
import { python } from "./python/index.ts";
import { rspec } from "./rspec/index.ts";
import { vitest } from "./vitest/index.ts";

/** The built-in adapters. Where two would take a file, the earlier one gets it. */
export const BUILTIN_ADAPTERS: readonly AdapterDefinition[] = [
  python,
  vitest,
  jest,
  go,
  cargo,
  gradle,
  maven,
  rspec,
  phpunit,
];
