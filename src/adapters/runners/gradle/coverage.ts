import { realPath } from "../../../base/paths.ts";
import type { Command, Machine } from "../../contract.ts";
import {
  DEFAULT_JACOCO,
  jacocoOf,
  type MeasuredBuild,
  NoCoverage,
} from "../../families/jvm/coverage/jacoco.ts";
import { askScript, rowsOf } from "./tasks.ts";

/** What each build said, by the command that asked. */
export type KnownBuilds = Map<string, MeasuredBuild>;

export async function measuredBuild(
  machine: Machine,
  gradle: Command,
  known: KnownBuilds,
): Promise<MeasuredBuild> {
  const key = JSON.stringify([gradle, machine.remote]);
  const build = known.get(key) ?? (await describe(machine, gradle));
  known.set(key, build);
  return build;
}

async function describe(machine: Machine, gradle: Command): Promise<MeasuredBuild> {
  const command = [...gradle.command, `-Pneotest.jacoco=${DEFAULT_JACOCO}`];
  const { code, stdout, stderr } = await askScript(machine, { ...gradle, command }, "jacoco.gradle");
  if (code !== 0) {
    const cause = /What went wrong:\s*(.*?)\s*(\* Try:|$)/s.exec(stderr)?.[1] ?? stderr.trim();
    throw new NoCoverage(`Gradle could not say which classes to measure (${cause.slice(0, 300)}).`);
  }
  const rows = rowsOf(stdout, "jacoco");
  const of = (kind: string): string[][] =>
    rows.filter(([first]) => first === kind).map((row) => row.slice(1));
  const modules = [...new Set(of("classes").map(([dir = ""]) => dir))].map((dir) => {
    const values = (kind: string): string[] =>
      of(kind).flatMap(([owner, ...rest]) => (owner === dir ? rest : []));
    const testFilter = { include: values("include"), exclude: values("exclude") };
    return {
      dir: realPath(dir),
      classes: values("classes"),
      sources: values("sources").map(realPath),
      testFilter,
    };
  });
  if (modules.length === 0)
    throw new NoCoverage(
      "No project has a `main` source set to measure. Use `:Neotest coverage load` on a report.",
    );

  const [version = "", ...jars] = of("jars")[0] ?? [];
  const jacoco = jacocoOf(version, jars);
  if (jacoco) return { jacoco, modules, folder: of("folder")[0]?.[0] };
  const [wanted, cause] = of("fault")[0] ?? [];
  throw new NoCoverage(
    `Gradle could not get JaCoCo ${wanted} (${cause}). Run once online, with a repository that has it, such as mavenCentral().`,
  );
}
