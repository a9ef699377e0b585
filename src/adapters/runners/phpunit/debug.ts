import path from "node:path";
import { freePort, LOOPBACK } from "../../../base/free-port.ts";
import type { DebugLaunch, Machine } from "../../contract.ts";

/** Has vscode-php-debug start the command with Xdebug on. */
export async function underXdebug(machine: Machine, command: string[]): Promise<DebugLaunch> {
  const [first = "", ...rest] = command;
  const namesPhp = /^php[\d.]*(\.exe)?$/.test(path.basename(first));
  // PHP's own options come before the script, and these take a value.
  const script = rest.findIndex(
    (word, index) => !word.startsWith("-") && !/^-[cdz]$/.test(rest[index - 1] ?? ""),
  );
  const [program, ...args] = namesPhp
    ? rest.slice(script)
    : [(await machine.which([first])) ?? first, ...rest];
  const port = await freePort();
  const xdebug = ["mode=debug", "start_with_request=yes", `client_host=${LOOPBACK}`, `client_port=${port}`];
  return {
    configuration: {
      type: "php",
      request: "launch",
      name: "Neotest",
      runtimeExecutable: namesPhp ? first : "php",
      runtimeArgs: [
        ...(namesPhp ? rest.slice(0, script) : []),
        ...xdebug.map((setting) => `-dxdebug.${setting}`),
      ],
      program,
      args,
      hostname: LOOPBACK,
      port,
    },
    needs: "vscode-php-debug (Mason's php-debug-adapter), and Xdebug 3 in PHP",
  };
}
