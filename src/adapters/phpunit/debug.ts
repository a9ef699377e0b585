import path from "node:path";
import type { DebugLaunch, Machine } from "../contract.ts";

/** The debug adapter listens on a free port, and puts its number in place of this. */
// biome-ignore lint/suspicious/noTemplateCurlyInString: the debug adapter's own placeholder
const PORT = "${port}";
const XDEBUG = ["mode=debug", "start_with_request=yes", "client_host=localhost", `client_port=${PORT}`];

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
  return {
    configuration: {
      type: "php",
      request: "launch",
      name: "Neotest",
      runtimeExecutable: namesPhp ? first : "php",
      runtimeArgs: [
        ...(namesPhp ? rest.slice(0, script) : []),
        ...XDEBUG.map((setting) => `-dxdebug.${setting}`),
      ],
      program,
      args,
      port: 0,
    },
    needs: "vscode-php-debug (Mason's php-debug-adapter), and Xdebug 3 in PHP",
  };
}
