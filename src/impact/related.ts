import path from "node:path";
import type { RelatedFile } from "../adapters/contract.ts";
import type { NamedAdapter } from "../adapters/roster.ts";
import { foldersUpFrom, isWithin, realPath } from "../base/paths.ts";
import { isEnvironment, isSkippedFolder } from "../discovery/skip.ts";
import type { Workspace } from "../discovery/workspace.ts";
import type { Finder } from "./graph.ts";

export interface RelatedServices {
  workspace: Workspace;
  /** The adapter id of the watched suite, and its root. */
  adapter: string;
  root: string;
  definitions(file: string): Promise<RelatedFile[]>;
  /** The user's `filter_path`, if there is one. */
  filter?(paths: string[]): Promise<boolean[]>;
}

/** What a file depends on directly and is worth watching. */
export async function relatedTo(
  file: string,
  finder: Finder,
  services: RelatedServices,
): Promise<RelatedFile[]> {
  const found = await (finder === "server" ? services.definitions(file) : withoutServer(file, services));
  const others = found.filter((related) => related.path !== file);
  if (services.filter && others.length > 0) {
    const kept = await services.filter(others.map((related) => related.path));
    return others.filter((_, index) => kept[index]);
  }
  // An adapter names only the project's files, which in a workspace may lie outside the root.
  return finder === "static" ? others : others.filter((related) => isProjectSource(related.path, services));
}

async function withoutServer(file: string, services: RelatedServices): Promise<RelatedFile[]> {
  const { workspace, root } = services;
  const suite = workspace.suites.get(services.adapter);
  if (!suite) return [];
  const { roster } = workspace.claims;
  // The suite may still hold the adapter from before a change of config.
  const owner = roster.at(root).find(({ name }) => name === suite.owner.name) ?? suite.owner;
  const reader = owner.adapter.related ? { owner, root } : await builtinFor(services);
  if (reader) {
    const related = (await reader.owner.adapter.related?.(file, reader.root)) ?? [];
    // Every file of a package names the same others, so in a large project each is named thousands of times.
    return related.map(({ path: found, how }) =>
      roster.files.memo(`watch\0${how}\0${found}`, () => ({ path: realPath(found), how })),
    );
  }
  if (!suite.tree.get(file)) return [];
  const dir = path.dirname(file);
  return [...roster.files.list(dir)]
    .filter((name) => !name.startsWith(".") && path.extname(name) === path.extname(file))
    .map((name) => ({ path: path.join(dir, name), how: "same folder" }))
    .filter((sibling) => !suite.tree.get(sibling.path));
}

/** A Lua adapter knows nothing of dependencies, but a built-in one that would take its tests does. */
async function builtinFor({ workspace, adapter }: RelatedServices): Promise<Reader | undefined> {
  let sample = workspace.suites.get(adapter)?.tree.root;
  while (sample?.type === "dir") sample = sample.children[0];
  if (!sample) return undefined;
  for (const owner of workspace.claims.roster.at(sample.path)) {
    const claim = owner.adapter.related && (await owner.adapter.claim(sample.path));
    if (claim?.root) return { owner, root: claim.root };
  }
  return undefined;
}

type Reader = { owner: NamedAdapter; root: string };

/** Whether a file is in the root, and not among its dependencies, environments or build output. */
function isProjectSource(file: string, { workspace, root }: RelatedServices): boolean {
  const namesIn = (dir: string): string[] => [...workspace.claims.roster.files.list(dir)];
  const isForeign = (dir: string): boolean =>
    isSkippedFolder(path.basename(dir), namesIn(path.dirname(dir))) || isEnvironment(namesIn(dir));
  const between = foldersUpFrom(path.dirname(file)).filter((dir) => dir !== root && isWithin(dir, root));
  return isWithin(file, root) && !between.some(isForeign);
}
