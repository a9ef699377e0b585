import { freePort, LOOPBACK } from "../../../base/free-port.ts";
import type { JsonObject } from "../../../tree/types.ts";
import type { AdapterContext, DebugLaunch, RunRequest } from "../../contract.ts";

/** The JVM argument that makes the tests wait for a debugger, and how to attach one. Nothing in a plain run. */
export async function debugAgent(
  context: AdapterContext,
  { root, purpose }: RunRequest,
): Promise<{ agent: string; debug: DebugLaunch } | undefined> {
  if (purpose !== "debug") return undefined;
  const given = (context.plainOption(root, "dap") as JsonObject | undefined)?.port;
  const port = Number(given) || (await freePort());
  return {
    agent: `-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=${LOOPBACK}:${port}`,
    debug: {
      configuration: { type: "java", request: "attach", name: "Neotest", hostName: LOOPBACK, port },
      alternatives: [{ type: "kotlin", projectRoot: root, timeout: 10_000 }],
      needs: "java-debug (nvim-jdtls and nvim-java set it up)",
      startAfter: [/Listening for transport dt_socket at address/],
    },
  };
}
