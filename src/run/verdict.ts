import { constants } from "node:os";
import path from "node:path";
import type { Exit, RunSpec } from "../adapters/contract.ts";
import { fileOf } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import type { Result } from "../tree/types.ts";
import type { Ledger, Speaker } from "./ledger.ts";

const TAIL_LINES = 12;
const TAIL_CHARACTERS = 1500;

/**
 * Settles what a process's end means for the positions that it did not report, so that a runner which
 * died or matched nothing is never green. Gives a message for the user where there is something to say.
 */
export function judge(
  ledger: Ledger,
  speaker: Speaker,
  spec: RunSpec,
  exit: Exit,
  filtered: boolean,
): string | undefined {
  const { targets, unfinished, reported } = speaker;
  const failures = [...reported].filter(([, { status }]) => status === "failed");
  const died = !(spec.normalExitCodes ?? [0, 1]).includes(exit.code) || unfinished.size > 0;
  const tail = exit.tail.split("\n").slice(-TAIL_LINES).join("\n").slice(-TAIL_CHARACTERS);
  const ending = `${path.basename(spec.command[0] ?? "The runner")} ${describeExit(exit.code)}`;

  if (!spec.ignoresExitCode && (died || (exit.code !== 0 && failures.length === 0))) {
    const blamed = [...unfinished].filter((node) => !node.children.some((child) => unfinished.has(child)));
    const during = blamed.length === 1 ? ` during ${blamed[0]?.name}` : "";
    const message = `${ending}${during}${tail ? `:\n${tail}` : ", with no output."}`;
    if (blamed.length === 0 && failures.length === 0) blamed.push(...containersOf(targets));
    for (const node of blamed)
      ledger.result(node, { status: "failed", errored: true, errors: [{ message }] });
    return message;
  }

  ledger.complete(targets, !filtered);
  if (reported.size === 0) {
    const names = targets.map(({ name }) => name).join(", ");
    return `No test ran for ${names}: the runner matched none. :Neotest why shows the command.`;
  }
  return describeBrokenFiles(failures);
}

/** A fault of the runner is not the fault of one test, so it goes on the file. */
function containersOf(targets: readonly TreeNode[]): Set<TreeNode> {
  return new Set(targets.map((target) => fileOf(target) ?? target));
}

function describeExit(code: number): string {
  const signal = Object.entries(constants.signals).find(([, number]) => number === code - 128)?.[0];
  return signal ? `was ended by ${signal}` : `exited with code ${code}`;
}

function describeBrokenFiles(failures: [TreeNode, Result][]): string | undefined {
  const broken = failures.filter(([{ type }, { errored }]) => errored && (type === "file" || type === "dir"));
  if (!broken[0]) return undefined;
  const [{ name }, { errors: [error] = [] }] = broken[0];
  const place = error?.line === undefined ? name : `${name}:${error.line + 1}`;
  const others = broken.length > 1 ? ` and ${broken.length - 1} more` : "";
  const cause = error?.message.trim().split("\n")[0] ?? "see its output";
  return `${place}${others} could not be run: ${cause}. Mend that first; :Neotest output has the rest.`;
}
