import type { JsonObject } from "../../../tree/types.ts";
import { programName } from "./invocations.ts";
import { dependsOn } from "./manifest.ts";
import { commandsOf } from "./scripts.ts";

const MODULES = /^(bun:test|ava|tap|tape|uvu|@japa\/runner)$/;
const COMMANDS =
  /^(_?mocha|ts-mocha|ava|tape?|uvu|jasmine|karma|qunit|bun test|deno test|(node|tsx) (.* )?--test)( |$)/;
/** Their tests look just like Jest's, and import nothing that tells them apart. */
const LOOK_ALIKES = ["mocha", "jasmine"];

/** The test framework, among some imports, that no member of the family runs. */
export function frameworkImported(modules: string[]): string | undefined {
  return modules.find((module) => MODULES.test(module));
}

/** The test framework that a package's `test` script starts. */
export function frameworkStarted(manifest: JsonObject): string | undefined {
  return commandsOf(manifest, "test").flatMap(({ words }) =>
    words.flatMap((_, at) => COMMANDS.exec(words.slice(at).map(programName).join(" "))?.[1] ?? []),
  )[0];
}

export function lookAlikeListed(manifest: JsonObject): string | undefined {
  return LOOK_ALIKES.find((name) => dependsOn(manifest, name));
}
