import type { Environment } from "../../types.ts";
import { startPiped } from "../launch.ts";
import { MARK_VARIABLE } from "../process-tree.ts";

/** What a shim starts at this moment. */
export interface ShimChoice {
  binary: string;
  env: Record<string, string>;
}

/** Runs a standby's `resolve` command. Undefined if that fails, as the run itself then will, with its own message. */
export async function askShim(
  command: string[],
  cwd: string,
  env: Record<string, string>,
  base: Environment,
): Promise<ShimChoice | undefined> {
  const printed: Buffer[] = [];
  try {
    const running = startPiped({ command, cwd, env }, base, printed.push.bind(printed), () => {});
    running.stdin.end();
    if ((await running.ended).code !== 0) return undefined;
    const choice: ShimChoice = JSON.parse(Buffer.concat(printed).toString());
    const variables = Object.entries(choice.env).filter(([name]) => name !== MARK_VARIABLE);
    return { binary: choice.binary, env: Object.fromEntries(variables) };
  } catch {
    return undefined;
  }
}
