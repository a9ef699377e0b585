import path from "node:path";
import { isWithin } from "../base/paths.ts";
import { groupAround, nearest, unlistedAt } from "../tree/navigate.ts";
import type { TreeNode } from "../tree/node.ts";
import { PositionTree } from "../tree/position-tree.ts";
import type { Unlisted } from "../tree/types.ts";
import type { AdapterClaim } from "./claims.ts";
import { statOf } from "./stamp.ts";
import type { Suite } from "./suites.ts";
import type { Workspace } from "./workspace.ts";

/** A position, and the adapter id of the tree that holds it. */
export interface PositionRef {
  adapter: string;
  id: string;
  /** Set where the position is only the group around unlisted tests: the row on disk to run by. */
  row?: number;
}

/** What a lookup found, or why it found nothing. */
export type Lookup = PositionRef | { reason: string };

/** Bridges the gap between finding a test and the editor's request to run it. */
const LINGER_MS = 30;

export const SEE_WHY = " See :Neotest why.";

/** Finds a position by its id or path. */
export async function locate(workspace: Workspace, id: string, adapter?: string): Promise<Lookup> {
  const holder = (): Suite | undefined =>
    workspace.suites
      .holding(id)
      .find((suite) => adapter === undefined || workspace.suites.answersTo(suite, adapter));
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
  const region = file && unlistedAt(file, at.row);
  const found = file && (region ? groupAround : nearest)(file, at.row);
  const row = file && region && rowOnDisk(file, suite.tree.get(at.path), region, at.row);
  if (found && suite.tree.get(found.id) && (!region || row !== undefined)) {
    return { adapter: suite.id, id: found.id, row };
  }
  const name = region ? "The code at the cursor" : found?.name;
  return { reason: `${name} is not in the file on disk yet. Save the buffer, then run it.` };
}

/** Edits above a region only move it. After any other edit, nothing says which test a row means. */
function rowOnDisk(
  edited: TreeNode,
  saved: TreeNode | undefined,
  region: Unlisted,
  row: number,
): number | undefined {
  const twin = saved?.unlisted?.[edited.unlisted?.indexOf(region) ?? -1];
  const shape = ({ range, data }: Unlisted): string => JSON.stringify([range[2] - range[0], data]);
  return twin && shape(twin) === shape(region) ? row - region.range[0] + twin.range[0] : undefined;
}

/**
 * Finds a folder that is to be run. If no test file is listed there, the runner may still know of some,
 * so it goes to the built-in adapters with the innermost root around it.
 */
export async function locateFolder(workspace: Workspace, dir: string): Promise<Lookup> {
  const listed = await locate(workspace, dir);
  if (!("reason" in listed) || !statOf(dir)?.isDirectory()) return listed;
  // A folder without tests is not watched, so its config may be newer than what was read.
  workspace.claims.adapters.files.forget();
  const around = (await workspace.claims.rootsAt(dir)).filter(
    ({ owner, root }) => owner.handle === undefined && isWithin(dir, root),
  );
  const depth = Math.max(...around.map(({ root }) => root.length));
  const suites = around
    .filter(({ root }) => root.length === depth)
    .map(({ owner, root }) => workspace.suites.ensure(owner, root));
  for (const { tree } of suites) tree.ensureFolder(dir);
  if (suites[0]) return { adapter: suites[0].id, id: dir };
  return {
    reason: `There is no test file in ${dir}, and no project of a known runner around it. Open a test file and use :Neotest why.`,
  };
}

async function loadFile(
  workspace: Workspace,
  file: string,
  adapter?: string,
): Promise<Suite | { reason: string }> {
  const { suite, answers } = await workspace.load(file);
  workspace.gate.hold(LINGER_MS);
  const name = path.basename(file);
  if (suite && adapter !== undefined && !workspace.suites.answersTo(suite, adapter)) {
    return { reason: `${name} belongs to the adapter ${suite.id}, not to ${adapter}.` };
  }
  if (suite) return suite;
  if (!statOf(file)) return { reason: `${file} is not on disk. Save it first.` };
  return {
    reason: `No tests in ${name}: ${whyNotClaimed(workspace.claims.settled(answers))}.${SEE_WHY}`,
  };
}

function whyNotClaimed(answers: AdapterClaim[]): string {
  const claimant = answers.find(({ root }) => root !== undefined);
  if (claimant) return `${claimant.owner.name} read it and found none`;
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
