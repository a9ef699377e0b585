import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Command, Machine } from "../../contract.ts";
import {
  DEFAULT_JACOCO,
  type Jacoco,
  jacocoOf,
  type MeasuredBuild,
  type MeasuredModule,
  NoCoverage,
} from "../../families/jvm/coverage/jacoco.ts";
import { classPathDelimiter } from "../../families/jvm/coverage/measuring.ts";
import { sourceRoots } from "../../families/jvm/sources.ts";
import type { XmlElement } from "../../shared/junit-xml.ts";
import { type Model, readOn } from "./model.ts";
import { testRoots } from "./module.ts";
import { elementsAt, type Poms, textAt } from "./pom.ts";

/** The jars that Maven resolved, by version and by the command that asked. */
export type KnownJacocos = Map<string, Jacoco>;

const PLUGIN = "jacoco-maven-plugin";
const CLASS_PATH = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath";

/** Both plugins put this property after the project's `argLine`, wherever that is set. */
export function agentArguments(jvmArgument: string): string[] {
  // Always quoted, since a path may get its spaces only on the remote host.
  return ["surefire", "failsafe"].map((plugin) => `-Dmaven.${plugin}.debug="${jvmArgument}"`);
}

export async function measuredBuild(
  files: ProjectFiles,
  machine: Machine,
  models: Model[],
  maven: Command,
  known: KnownJacocos,
): Promise<MeasuredBuild> {
  const all = models.flatMap(({ poms, modules }) => modules.map((dir) => ({ poms, dir })));
  const versions = all.flatMap(({ poms, dir }) =>
    poms.plugins(dir, PLUGIN).map((plugin) => poms.expand(dir, textAt(plugin, "version") ?? "")),
  );
  const version = versions.find((one) => /^\d[\w.-]*$/.test(one)) ?? DEFAULT_JACOCO;
  const key = JSON.stringify([version, maven, machine.remote]);
  const jacoco = known.get(key) ?? (await resolve(machine, maven, version));
  known.set(key, jacoco);
  const modules = new Map(all.map(({ poms, dir }) => [dir, measuredModule(files, poms, dir)]));
  const [top] = all;
  const cleansItself = top?.poms
    .plugins(top.dir, "maven-clean-plugin", { managed: false })
    .flatMap((plugin) => elementsAt(plugin, "executions/execution/phase"))
    .some(({ text }) => !/clean|none/.test(text));
  const folder = cleansItself ? undefined : top?.poms.buildDirectory(top.dir);
  return { jacoco, modules: [...modules.values()], folder };
}

async function resolve(machine: Machine, maven: Command, version: string): Promise<Jacoco> {
  const dependency = (name: string, more = ""): string =>
    `<dependency><groupId>org.jacoco</groupId><artifactId>${name}</artifactId><version>${version}</version>${more}</dependency>`;
  const pom = machine.writeFile(
    "jacoco-pom.xml",
    `<project><modelVersion>4.0.0</modelVersion>
      <groupId>neotest</groupId><artifactId>jacoco</artifactId><version>1</version>
      <dependencies>
        ${dependency("org.jacoco.core")}${dependency("org.jacoco.agent", "<classifier>runtime</classifier>")}
      </dependencies>
    </project>`,
  );
  const command = [...maven.command, "--batch-mode", "--quiet", "--file", pom];
  const output = machine.scratchPath("jacoco-jars.txt");
  const { stdout, stderr } = await machine.exec({
    ...maven,
    command: [...command, `-Dmdep.outputFile=${output}`, "-DoutputEncoding=UTF-8", CLASS_PATH],
  });
  const jars = (await readOn(machine, output, maven.cwd).catch(() => "")).toString().trim();
  const jacoco = jacocoOf(version, jars.split(classPathDelimiter(machine)));
  if (jacoco) return jacoco;
  // Maven lists the artifacts before it gives the cause of the failure.
  const said = /\[ERROR\] (?:.*?org\.jacoco\S*: )*(.*?)(?: -> \[Help \d+\])?$/m.exec(stdout)?.[1];
  const cause = (said ?? stderr.trim()).slice(0, 300);
  throw new NoCoverage(
    `Maven could not get JaCoCo ${version} (${cause}). Run once online, or give settings.xml a repository that has it.`,
  );
}

function measuredModule(files: ProjectFiles, poms: Poms, dir: string): MeasuredModule {
  const folders = (route: string): string[] =>
    poms.inherited(dir, route).map(({ text }) => path.resolve(dir, poms.expand(dir, text)));
  const tests = testRoots(files, poms, dir);
  const kotlin = ["sourceDir", "source"].flatMap((name) =>
    poms.settings(dir, "kotlin-maven-plugin", `sourceDirs/${name}`),
  );
  const sources = [...folders("build/sourceDirectory").slice(0, 1), ...sourceRoots(files, [dir]), ...kotlin];

  const plugins = poms.plugins(dir, PLUGIN);
  const reports = (execution: XmlElement): boolean =>
    elementsAt(execution, "goals/goal").some(({ text }) => text.trim() === "report");
  const holders = [
    ...plugins.flatMap((one) => elementsAt(one, "executions/execution")).filter(reports),
    ...plugins,
  ];
  const patterns = (name: string): string[] => {
    const [given] = holders.flatMap((holder) => elementsAt(holder, `configuration/${name}`));
    const entries = given?.children.length === 0 ? [given] : (given?.children ?? []);
    return entries.flatMap(({ text }) => poms.expand(dir, text).split(/\s*,\s*/)).filter(Boolean);
  };
  return {
    dir,
    classes: [folders("build/outputDirectory")[0] ?? path.join(poms.buildDirectory(dir), "classes")],
    sources: [...new Set(sources.map((one) => path.resolve(dir, one)))].filter((one) => !tests.includes(one)),
    testFilter: { include: patterns("includes"), exclude: patterns("excludes") },
  };
}
