import path from "node:path";
import stripJsonComments from "strip-json-comments";
import { UserError } from "../../../adapters/contract.ts";
import { isWithin } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import { messageOf } from "../../../base/text.ts";
import type { Environment } from "../../types.ts";
import { type Container, type Docker, labelOf } from "./docker.ts";
import { hostPath } from "./host-paths.ts";

/** The labels that the dev container CLI and VS Code give a container. */
const FOLDER = "devcontainer.local_folder";
const CONFIG = "devcontainer.config_file";
const METADATA = "devcontainer.metadata";

/** The fields that we use from devcontainer.json, and from the entries in the metadata label. */
interface Settings {
  remoteUser?: string;
  remoteEnv?: Record<string, string | null>;
  userEnvProbe?: string;
  workspaceFolder?: string;
}

export const nameOf = (container: Container): string => container.Name.replace(/^\//, "");
export const folderOf = (container: Container): string | undefined =>
  hostPath(labelOf(container, FOLDER) ?? "");
const configOf = (container: Container): string | undefined => hostPath(labelOf(container, CONFIG) ?? "");

/**
 * The dev container of the nearest folder at or above the root, or else of a folder below it. `config` is the end of
 * its config's path.
 */
export async function findDevContainer(docker: Docker, root: string, config?: string): Promise<Container> {
  const running = await docker.labelled(FOLDER).catch((error) => {
    throw new UserError(`Could not look for the dev container: ${messageOf(error)}`);
  });
  const candidates = running.flatMap((container) => {
    const folder = folderOf(container);
    const chosen = !config || configOf(container)?.endsWith(path.join("/", config));
    return folder && chosen ? { container, folder } : [];
  });
  const above = candidates.filter(({ folder }) => isWithin(root, folder));
  const nearest = above.filter(({ folder }) => above.every((other) => isWithin(folder, other.folder)));
  const found = nearest.length > 0 ? nearest : candidates.filter(({ folder }) => isWithin(folder, root));
  if (!found[0]) {
    const which = config ? ` of ${config}` : "";
    throw new UserError(`No dev container${which} is running for ${root}. Start it (devcontainer up).`);
  }
  if (found.length === 1) return found[0].container;
  const configs = found.map(({ container }) => path.relative(root, configOf(container) ?? root));
  throw new UserError(
    `${found.length} dev containers are running for ${root}. ` +
      `Set remote.devcontainer to the config of one: ${configs.sort().join(", ")}.`,
  );
}

/** The metadata of the container's image, features and config, overridden by the config as it is now. */
export function settingsOf(container: Container): Settings {
  const config = configOf(container);
  const entries = [
    ...parseSettings(labelOf(container, METADATA), `The label ${METADATA} of ${nameOf(container)}`),
    ...(config ? parseSettings(readText(config), config) : []),
  ];
  const last = (key: Exclude<keyof Settings, "remoteEnv">): string | undefined =>
    entries.map((entry) => entry[key]).findLast((value) => value && typeof value === "string");
  return {
    remoteUser: last("remoteUser"),
    userEnvProbe: last("userEnvProbe"),
    workspaceFolder: last("workspaceFolder"),
    remoteEnv: Object.assign({}, ...entries.map(({ remoteEnv }) => remoteEnv)),
  };
}

function parseSettings(text: string | undefined, source: string): Settings[] {
  try {
    return [JSON.parse(stripJsonComments(text || "[]", { trailingCommas: true }))].flat().filter(Boolean);
  } catch (error) {
    throw new UserError(
      `${source} is not valid JSON: ${messageOf(error)}. Correct it, or use remote.docker.`,
    );
  }
}

/** Fills in the variables of devcontainer.json. Those that it does not know stay as written. */
export function expand(text: string, container: Container, here: Environment, workspace?: string): string {
  const there = Object.fromEntries((container.Config.Env ?? []).map((entry) => entry.split(/=(.*)/s)));
  const environments: Record<string, Environment> = { env: here, localEnv: here, containerEnv: there };
  const folders: Environment = {
    localWorkspaceFolder: folderOf(container),
    containerWorkspaceFolder: workspace,
  };
  return text.replace(/\$\{(.*?)\}/g, (written, inside: string) => {
    const [kind = "", name, fallback = ""] = inside.split(":");
    if (name && environments[kind]) return environments[kind][name] ?? fallback;
    const folder = folders[kind.replace(/Basename$/, "")];
    return folder && kind.endsWith("Basename") ? path.basename(folder) : (folder ?? written);
  });
}
