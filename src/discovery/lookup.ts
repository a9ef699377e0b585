import path from "node:path";
import { isWithin } from "../base/paths.ts";
import { nearest } from "../tree/navigate.ts";
import { PositionTree } from "../tree/position-tree.ts";
import type { Answer } from "./claims.ts";
import { statOf } from "./stamp.ts";
import type { Suite } from "./suites.ts";
import type { Workspace } from "./workspace.ts";

/** A position, and the adapter id of the tree that holds it. */
export interface Located {
  adapter: string;
  id: string;
}

/** What a lookup found, or why it found nothing. */
export type Lookup = Located | { reason: string };

/** Finds a position by its id or path. */
export async function locate(workspace: Workspace, id: string, adapter?: string): Promise<Lookup> {
  const holder = (): Suite | undefined =>
    workspace.suites.holding(id).find((suite) => adapter === undefined || suite.id === adapter);
  const file = holder()?.tree.get(id)?.path ?? fileInId(id);
  if (file === undefined) {
    // Ids of Lua adapters need not hold a path.
    if (!path.isAbsolute(id)) await workspace.idle();
    const suite = holder();
    return suite ? { adapter: suite.id, id } : { reason: `There is no file or test "${id}".` };
  }
  const folder = statOf(file)?.isDirectory();
  const loaded = folder ? await workspace.settle(file) : await loadFile(workspace, file, adapter);
  const suite = holder();
  if (suite) return { adapter: suite.id, id };
  if (loaded && "reason" in loaded) return loaded;
  if (loaded) return { reason: `${path.basename(file)} has no test "${id.slice(file.length + 2)}".` };
  // A folder above the roots has no node of its own.
  const below = workspace.suites.all().find(({ root }) => isWithin(root, file));
  if (below && adapter === undefined) return { adapter: below.id, id: below.root };
  return { reason: `No adapter found a test file in ${file}. Open one and use :Neotest why.` };
}

/** Finds the position at or above a row. `text` is that of a modified buffer, whose rows differ. */
export async function locateNearest(
  workspace: Workspace,
  at: { path: string; row: number; text?: string; adapter?: string },
): Promise<Lookup> {
  const suite = await loadFile(workspace, at.path, at.adapter);
  if ("reason" in suite) return suite;
  let file = suite.tree.get(at.path);
  if (at.text !== undefined) {
    const source = { path: at.path, text: at.text, urgent: true };
    const edited = new PositionTree(suite.root, { changed() {}, learned() {} });
    file = edited.setFile(at.path, await suite.owner.adapter.discover(source, suite.root));
  }
  const found = file && nearest(file, at.row);
  if (found && suite.tree.get(found.id)) return { adapter: suite.id, id: found.id };
  return { reason: `${found?.name} is not in the file on disk yet. Save the buffer, then run it.` };
}

async function loadFile(
  workspace: Workspace,
  file: string,
  adapter?: string,
): Promise<Suite | { reason: string }> {
  const { suite, answers } = await workspace.load(file);
  const name = path.basename(file);
  if (suite && adapter !== undefined && suite.id !== adapter) {
    return { reason: `${name} belongs to the adapter ${suite.id}, not to ${adapter}.` };
  }
  if (suite) return suite;
  if (!statOf(file)) return { reason: `${file} is not on disk. Save it first.` };
  return {
    reason: `No tests in ${name}: ${whyNotTaken(workspace.claims.settled(answers))}. See :Neotest why.`,
  };
}

function whyNotTaken(answers: Answer[]): string {
  const taker = answers.find(({ root }) => root !== undefined);
  if (taker) return `${taker.owner.name} read it and found none`;
  if (answers.length === 0) return "every adapter is turned off";
  const interested = answers.filter(({ foreign }) => !foreign);
  if (interested.length === 0) return "no adapter handles this kind of file";
  return interested.map(({ owner, reason }) => `${owner.name} left it (${reason})`).join("; ");
}

/** The longest start of an id that is on disk. */
function fileInId(id: string): string | undefined {
  if (!path.isAbsolute(id)) return undefined;
  for (let end = id.length; end > 0; end = id.lastIndexOf("::", end - 1)) {
    if (statOf(id.slice(0, end))) return id.slice(0, end);
  }
  return undefined;
}
