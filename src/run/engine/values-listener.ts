import path from "node:path";
import { testFilesOf } from "../../tree/navigate.ts";
import type { Values } from "../../values/values.ts";
import type { Round } from "./round.ts";
import type { RunListener } from "./run.ts";

/** Ends each round's recording, and tells the user of modified buffers that the round did not run. */
export function valuesListener(values: Values): RunListener {
  return {
    roundEnded(round) {
      if (round.recording) values.roundEnded(round.recording);
      if (!round.stopped && round.results.hasResults()) warnOfBuffers(round);
    },
  };
}

function warnOfBuffers({ suite, targets, inputs, services }: Round): void {
  const changes = services.inputs?.index.buffers.leftOut(services.inputs.buffers) ?? [];
  const tests = changes.length > 0 ? targets.flatMap((target) => testFilesOf(target)) : [];
  const [first, ...others] = changes.filter((change) => inputs.some((one) => one.affectsAny(change, tests)));
  if (!first) return;
  const name = path.basename(first.path);
  const subject = others.length > 0 ? `${name} and ${others.length} more are` : `${name} is`;
  const advice = suite.owner.adapter.runsUnsaved ? " Save, or use unsaved=true." : "";
  services.warn(`${subject} not saved, so the run used the file on disk.${advice}`);
}
