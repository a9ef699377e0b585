import path from "node:path";
import { onTestFinished } from "vitest";
import type { Command, ReportFiles } from "../../src/adapters/contract.ts";
import { startPiped, terminalLauncher } from "../../src/run/processes/launch.ts";
import { RemoteHost } from "../../src/run/remote/remote-host.ts";
import { parseTarget } from "../../src/run/remote/target.ts";
import type { Launcher } from "../../src/run/types.ts";
import type { JsonObject } from "../../src/tree/types.ts";
import { PATH, type Project, ROOT } from "../support/index.ts";
import { mappingsOf } from "./remote-hosts.ts";

export const ENVIRONMENT = { PATH, ONLY_HERE: "1" };

/** A sandbox would pass the editor's terminal on. Most clients do not. */
export const piped: Launcher = (command, onOutput) => startPiped(command, ENVIRONMENT, onOutput, onOutput);

/** The remote layer without an editor, for runners that are shell scripts. */
export function openHost(project: Project, table: JsonObject) {
  const target = () => parseTarget({ path_mappings: mappingsOf(project), ...table }, "remote");
  const scratch = path.join(project.root, "../scratch");
  const host = new RemoteHost(target, {
    pluginRoot: ROOT,
    root: project.root,
    scratch,
    environment: ENVIRONMENT,
  });
  onTestFinished(() => host.dispose());

  async function start(
    script: string,
    more: Partial<Command> & { reports?: ReportFiles; launch?: Launcher } = {},
  ) {
    const { reports, launch = terminalLauncher(ENVIRONMENT, { width: 80, height: 24 }), ...given } = more;
    const chunks: Buffer[] = [];
    const events: string[] = [];
    const sinks = {
      output: (chunk: Buffer) => chunks.push(chunk),
      event: (line: string) => events.push(line),
      reports,
    };
    const running = await host.start(
      { command: ["sh", "-c", script], cwd: project.root, ...given },
      launch,
      sinks,
    );
    onTestFinished(() => running.stop());
    return { ...running, events, output: () => Buffer.concat(chunks).toString().replaceAll("\r", "") };
  }
  return { host, start };
}
