import path from "node:path";
import { type Machine, type RunSpec, UserError } from "../../contract.ts";

type Debugged = Pick<RunSpec, "command" | "debug">;

const NEEDS = "debugpy (nvim-dap-python sets it up)";

/** The runner's exit after a failed test is no exception to stop at. */
const COMMON = { type: "python", name: "Neotest", breakOnSystemExit: [] };

/** Prints a free port, if debugpy is there. */
const FIND_PORT = `
import socket, debugpy
with socket.socket() as probe:
    probe.bind(("127.0.0.1", 0))
    print("port", probe.getsockname()[1])
`;

/** Joins its stdin and stdout to a port, so that none has to be opened to the network. */
const RELAY = `
import os, socket, sys, threading
link = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
def send():
    for data in iter(lambda: os.read(0, 65536), b""):
        link.sendall(data)
    link.shutdown(socket.SHUT_RDWR)
threading.Thread(target=send, daemon=True).start()
try:
    for data in iter(lambda: link.recv(65536), b""):
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
except (OSError, KeyboardInterrupt):
    pass
`;

/** The command and debugger configuration that run a Python program under debugpy. */
export async function underDebugpy(
  machine: Machine,
  python: string[],
  program: string,
  args: string[],
  cwd: string,
): Promise<Debugged> {
  const { remote } = machine;
  if (!remote) return launched(python, program, args);
  const probe = await machine.exec({ command: [...python, "-c", FIND_PORT], cwd });
  const port = /^port (\d+)/m.exec(probe.stdout)?.[1];
  if (!port) {
    const cause = probe.stderr.trim().split("\n").at(-1);
    throw new UserError(
      `debugpy cannot start where the tests run (${cause}). Install it for ${python.join(" ")} there.`,
    );
  }
  const starter = path.join(path.dirname(program), "neotest_debug.py");
  return {
    command: [...python, starter, port, program, ...args],
    debug: {
      configuration: {
        ...COMMON,
        request: "attach",
        connect: { host: "127.0.0.1", port: Number(port) },
        pathMappings: remote.mappings.map(({ local, remote }) => ({ localRoot: local, remoteRoot: remote })),
      },
      needs: NEEDS,
      relay: remote.relay([...python, "-c", RELAY, port]),
      startAfter: [/Waiting for the debugger to attach/],
    },
  };
}

function launched(python: string[], program: string, args: string[]): Debugged {
  return {
    command: [...python, program, ...args],
    debug: {
      configuration: {
        ...COMMON,
        request: "launch",
        python,
        program,
        args,
        console: "internalConsole",
        redirectOutput: true,
        // Stepping skips the reporter. This also keeps a debugpy without `breakOnSystemExit` from stopping in it.
        rules: [{ path: path.join(path.dirname(program), "**"), include: false }],
      },
      alternatives: [{ type: "debugpy" }],
      needs: NEEDS,
    },
  };
}
