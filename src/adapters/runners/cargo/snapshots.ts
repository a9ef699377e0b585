import path from "node:path";
import { readText } from "../../../base/project-files.ts";
import type { RunRequest } from "../../contract.ts";
import type { CargoJob } from "./jobs.ts";
import { parseObject } from "./json.ts";
import type { CargoTool } from "./tool.ts";

/** A run in which insta writes the snapshots of the tests that run. */
export interface SnapshotUpdate {
  cargo: CargoTool;
  /** For when the last process has ended. */
  finish(): Promise<void>;
}

export async function snapshotUpdate(
  request: RunRequest,
  cargo: CargoTool,
  jobs: CargoJob[],
): Promise<SnapshotUpdate | undefined> {
  const { machine, report, root } = request;
  if (!request.updateSnapshots) return undefined;
  const crates = jobs.flatMap((job) => job.crates);
  // A helper crate may bring it in, which only the lock file tells.
  const locked = readText(path.join(root, "Cargo.lock"))?.includes('name = "insta"');
  if (!locked && !crates.some(({ owner }) => owner.dependencies.includes("insta"))) {
    report.warn("This project does not use insta, so no snapshots are updated.");
    return undefined;
  }
  // insta rewrites snapshot files itself, but leaves inline ones pending for cargo-insta.
  const { HOME = "", CARGO_HOME = `${HOME}/.cargo` } = await machine.environment();
  const canAccept = await machine.which(["cargo-insta", `${CARGO_HOME}/bin/cargo-insta`]);
  const variables = { INSTA_UPDATE: "always", ...(canAccept && { INSTA_FORCE_PASS: "1" }) };
  const sources = crates.flatMap(({ mounts }) => mounts.map(({ file }) => file));
  const before = new Map(sources.map((file) => [file, pendingFor(file)]));
  return {
    cargo: {
      ...cargo,
      command: (words, more) => {
        const command = cargo.command(words, more);
        return { ...command, env: { ...command.env, ...variables } };
      },
    },
    finish: async () => {
      const files = sources.filter((file) => pendingFor(file) !== before.get(file));
      if (files.length === 0) return;
      const failure = canAccept ? await acceptInline(request, cargo, files) : "Install cargo-insta.";
      if (failure) report.warn(`Inline snapshots were left pending. ${failure}`);
    },
  };
}

function pendingFor(source: string): string | undefined {
  return readText(path.join(path.dirname(source), `.${path.basename(source)}.pending-snap`));
}

/** Of a file's pending snapshots, cargo-insta knows only the last run's. Returns cargo-insta's message if it fails. */
async function acceptInline(
  { machine }: RunRequest,
  cargo: CargoTool,
  files: string[],
): Promise<string | undefined> {
  const listed = await machine.exec(
    cargo.command(["insta", "pending-snapshots", "--workspace", "--as-json"]),
  );
  const chosen = listed.stdout
    .split("\n")
    .map((line) => parseObject<{ path: string; line: number }>(line) ?? {})
    .flatMap(({ path: file = "", line }) => (files.includes(file) ? `--snapshot=${file}:${line}` : []));
  const { code, stderr } =
    chosen.length > 0
      ? await machine.exec(cargo.command(["insta", "accept", "--workspace", ...chosen]))
      : listed;
  return code === 0 ? undefined : `cargo-insta said: ${stderr.trim()}`;
}
