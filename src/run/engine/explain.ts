import { UserError } from "../../adapters/contract.ts";
import { messageOf, shellQuote } from "../../base/text.ts";
import type { Suite } from "../../discovery/suites.ts";
import type { TreeNode } from "../../tree/node.ts";
import { Placement } from "../results/placement.ts";
import { silentReport } from "../results/silent-report.ts";
import type { ExecutionHost, PlannedCommand } from "../types.ts";
import type { RunOptions } from "./options.ts";
import { commandOf, plan } from "./plan.ts";

const NOT_ASKED = "Nothing of the project is started before its first run, so the command may differ then.";

/**
 * The processes that a run would start, without the values of its env files. Unless `mayExecute`, the adapter's
 * helper commands fail, since they may be programs of a project that the user has only opened.
 */
export async function explain(
  suite: Suite,
  target: TreeNode,
  { options, host, mayExecute }: { options: RunOptions; host: ExecutionHost; mayExecute: boolean },
): Promise<PlannedCommand[]> {
  const { conceal } = options.envFiles;
  const report = silentReport(new Placement(suite.tree, [target]), () => {});
  const notes = new Set<string>();
  if (!mayExecute) {
    host.exec = async () => {
      notes.add(NOT_ASKED);
      return { code: 126, stdout: "", stderr: NOT_ASKED };
    };
  }
  try {
    const [targets, args] = [[target], options.argsFor(false)];
    const { request, specs } = await plan({
      suite,
      targets,
      args,
      host,
      purpose: "explain",
      report,
      newReport: () => report,
    });
    return specs.map((spec) => {
      const planned = commandOf(spec, { cwd: request.cwd, env: options.shownEnv });
      const variables = Object.entries(planned.env ?? {}).map(([name, value]) => [name, conceal(value)]);
      const shown = { ...planned, command: planned.command.map(conceal), env: Object.fromEntries(variables) };
      const { command, cwd, env = {} } = host.describe(shown);
      return {
        command: command.map(shellQuote).join(" "),
        cwd,
        env,
        notes: [...(spec.notes ?? []), ...(host.notes ?? []), ...notes].map(conceal),
      };
    });
  } catch (error) {
    throw new UserError(conceal(messageOf(error)));
  } finally {
    await host.dispose();
  }
}
