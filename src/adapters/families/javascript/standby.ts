import path from "node:path";
import { pathToFileURL } from "node:url";
import type { Command, RunRequest, Standby } from "../../contract.ts";
import type { Runner } from "./runner.ts";

/** Node's options that load no file, open no port and write nothing. */
const PLAIN_OPTION =
  /^--(experimental-vm-modules|enable-source-maps|no-(warnings|deprecation|experimental-[\w-]+)|disable-warning=.+|trace-(warnings|deprecation)|max[-_](old|semi)[-_]space[-_]size=\d+|dns-result-order=.+|openssl-legacy-provider|expose[-_]gc)$/;
/** Libraries for colours look for these as they load. */
const COLOUR_FLAG = /^--(no-)?colou?rs?(=|$)/;

/** Only for the installed runner's own program: whatever is put around it has work to do at each start. */
export async function standbyOf(
  { machine, env: given }: RunRequest,
  { name, standsBy }: Runner,
  { command: [program = "", ...args], env }: Omit<Command, "cwd">,
): Promise<Standby | undefined> {
  if (!standsBy || machine.remote || !program.endsWith(path.join("node_modules", ".bin", name)))
    return undefined;
  const { NODE_OPTIONS: options, NODE_V8_COVERAGE } = { ...(await machine.environment()), ...env, ...given };
  const words = options?.split(" ").filter(Boolean) ?? [];
  if (NODE_V8_COVERAGE || !words.every((word) => PLAIN_OPTION.test(word))) return undefined;
  const hook = pathToFileURL(path.join(machine.reporter("javascript"), "standby.mjs"));
  return {
    runner: name,
    interpreter: "node",
    // Should the hook not be loaded, the runner must run no test.
    command: [program, "--version", ...args.filter((arg) => COLOUR_FLAG.test(arg))],
    env: {
      NODE_OPTIONS: [...words, `--import=${hook}`].join(" "),
      NEOTEST_STANDBY_FOR: JSON.stringify({ runner: name, options }),
    },
    args,
  };
}
