import { homedir } from "node:os";
import path from "node:path";
import { UserError } from "../../adapters/contract.ts";
import type { Json, JsonObject } from "../../tree/types.ts";

const CLIENTS = ["docker", "compose", "devcontainer", "kubectl", "ssh", "exec"] as const;
const KEYS: readonly string[] = [...CLIENTS, "args", "path_mappings"];

export interface Mapping {
  local: string;
  remote: string;
  /** A second remote path for `local`. Paths are translated back from it, but never to it. */
  backOnly?: boolean;
}

interface Reach {
  args: string[];
  mappings: Mapping[];
  /** The user wrote no mappings: they are the container's bind mounts. */
  fromMounts?: boolean;
  /** What a dev container sets for its tools. */
  variables?: Record<string, string>;
}

/** Until a dev container is found, its `name` is the end of its config's path, or empty for any. */
export type NamedTarget = Reach & { client: Exclude<(typeof CLIENTS)[number], "exec">; name: string };

/** A `remote` table that has been checked. */
export type Target = NamedTarget | (Reach & { client: "exec"; prefix: string[] });

export function isContainer(target: Target): target is NamedTarget {
  return target.client === "docker" || target.client === "compose" || target.client === "devcontainer";
}

/** `option` is where the user wrote the table, for messages. */
export function parseTarget(table: Json, option: string, home: string = homedir()): Target {
  if (!isTable(table)) throw fault(option, 'must be a table such as { docker = "web" }, or false');
  const unknown = Object.keys(table).find((key) => !KEYS.includes(key));
  if (unknown) throw fault(`${option}.${unknown}`, `is not an option. There are ${KEYS.join(", ")}`);
  const [client, ...others] = CLIENTS.filter((key) => table[key] !== undefined && table[key] !== false);
  if (!client) throw fault(option, `does not say where to run. Set one of ${CLIENTS.join(", ")}`);
  if (others.length > 0) throw fault(option, `sets ${[client, ...others].join(" and ")}. Keep one of them`);

  const args = wordList(table.args ?? [], `${option}.args`);
  const mappings = parseMappings(table.path_mappings ?? [], `${option}.path_mappings`, home);
  if (client === "exec") {
    const prefix = wordList(table.exec, `${option}.exec`);
    if (!prefix[0])
      throw fault(`${option}.exec`, 'is empty. Give a command: { "podman", "exec", "-i", "web" }');
    return { client, prefix, args, mappings };
  }
  const name = table[client];
  if (client === "devcontainer") {
    if (name !== true && typeof name !== "string")
      throw fault(`${option}.devcontainer`, "must be true, or the path of a devcontainer.json");
    return { client, name: name === true ? "" : name, args, mappings };
  }
  if (typeof name !== "string" || !/^[^\s-]\S*$/.test(name)) {
    throw fault(`${option}.${client}`, `must be one name, not ${JSON.stringify(name)}. Put options in args`);
  }
  return { client, name, args, mappings };
}

export function parseMappings(list: Json, option: string, home: string): Mapping[] {
  const shape = "{ local_root = ..., remote_root = ... }";
  if (!Array.isArray(list)) throw fault(option, `must be a list: { ${shape} }`);
  return list.map((entry, index) => {
    const at = `${option}[${index + 1}]`;
    if (!isTable(entry)) throw fault(at, `must be ${shape}`);
    const local = rootOf(entry.local_root, `${at}.local_root`);
    return {
      local: local.startsWith("~") ? path.join(home, local.slice(1)) : local,
      remote: rootOf(entry.remote_root, `${at}.remote_root`),
    };
  });
}

function rootOf(value: Json | undefined, option: string): string {
  if (typeof value !== "string" || !/^(\/|~\/|~$)/.test(value)) {
    throw fault(option, `must be a path that starts with / or ~/, not ${JSON.stringify(value) ?? "nil"}`);
  }
  const root = path.posix.normalize(value).replace(/\/$/, "");
  if (root === "") throw fault(option, "is /, which would match every path. Map the folders below it");
  return root;
}

function wordList(value: Json | undefined, option: string): string[] {
  if (Array.isArray(value) && value.every((word) => typeof word === "string" || typeof word === "number")) {
    return value.map(String);
  }
  throw fault(option, "must be a list of strings, one for each argument");
}

/** Lua's empty table arrives as a list. */
function isTable(value: Json): value is JsonObject {
  return typeof value === "object" && value !== null && !(Array.isArray(value) && value.length > 0);
}

function fault(option: string, problem: string): UserError {
  return new UserError(`${option} ${problem}.`);
}
