import { type Machine, type RunSpec, UserError } from "../contract.ts";
import { freePort, LOOPBACK } from "../shared/free-port.ts";

/** Debian names the program after the version of Ruby. */
const PROGRAMS = ["rdbg", "rdbg3.4", "rdbg3.3", "rdbg3.2", "rdbg3.1"];

/** Starts the command under rdbg, which waits for the editor to attach. */
export async function underRdbg(
  machine: Machine,
  command: string[],
): Promise<Pick<RunSpec, "command" | "debug">> {
  const rdbg = await machine.which(PROGRAMS);
  if (!rdbg)
    throw new UserError("Debugging RSpec needs `rdbg`, which is not on PATH. Run `gem install debug`.");
  const port = await freePort();
  return {
    command: [rdbg, "--open", "--host", LOOPBACK, "--port", String(port), "--command", "--", ...command],
    debug: {
      // With no `command` here, nvim-dap-ruby starts nothing itself and only connects.
      configuration: {
        type: "ruby",
        request: "attach",
        name: "Neotest",
        server: LOOPBACK,
        port,
        localfs: true,
        nonstop: true,
      },
      alternatives: [{ type: "rdbg" }],
      needs: "a Ruby adapter (nvim-dap-ruby sets it up)",
      startAfter: /Debugger can attach via/,
    },
  };
}
