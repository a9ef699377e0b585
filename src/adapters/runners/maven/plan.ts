import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { AdapterContext, RunRequest, RunSpec } from "../../contract.ts";
import { debugAgent } from "../../families/jvm/debug.ts";
import { highest, JdkChooser, jdkNote } from "../../families/jvm/jdk.ts";
import { ModuleResults } from "../../families/jvm/module-results.ts";
import { buildCommand, compileFirst } from "../../families/jvm/prepare.ts";
import { batches, type Share, selectorsOf, shareOut } from "../../families/jvm/selection.ts";
import { sourceRoots } from "../../families/jvm/sources.ts";
import { junitReports } from "../../shared/junit.ts";
import { runOptions } from "../../shared/options.ts";
import { mavenArguments } from "./arguments.ts";
import { bindsFailsafe, declaredJava, reportFolders } from "./module.ts";
import { Poms, textAt } from "./pom.ts";
import { MavenReader } from "./reader.ts";

const MAVEN = { adapter: "maven", program: "mvn", wrapper: "mvnw" };

export function moduleOf(files: ProjectFiles, dir: string): string | undefined {
  const pom = files.findUp(dir, ["pom.xml"]);
  return pom && path.dirname(pom);
}

export async function planRun(context: AdapterContext, request: RunRequest): Promise<RunSpec[]> {
  const { root, report } = request;
  const { files } = context;
  const [poms, options] = await Promise.all([Poms.load(files), runOptions(context, request)]);
  const { command, note } = await buildCommand(context, request, MAVEN, options.command);
  const shares = shareOut(request.targets, (file) => moduleOf(files, path.dirname(file.path)) ?? root);

  const chooser = await JdkChooser.create(context, request, "maven", options.env);
  const choice = await chooser.choose(highest(shares.map(({ owner }) => declaredJava(poms, owner, root))));
  await compileFirst(context, request, "maven");

  const debugging = await debugAgent(context, request);
  const env: Record<string, string> = { ...options.env, ...(choice.jdk && { JAVA_HOME: choice.jdk.home }) };
  // Surefire 3 holds back a forked JVM's notice that it waits for a debugger, so tests run in Maven's own JVM.
  const debugArguments = debugging ? ["-DforkCount=0"] : [];
  if (debugging) {
    const given = env.MAVEN_OPTS ?? (await request.machine.environment()).MAVEN_OPTS ?? "";
    env.MAVEN_OPTS = `${given} ${debugging.agent}`.trim();
  }
  const whole = request.targets[0]?.path === root;
  const cwd = options.cwd ?? root;

  const specOf = async (batch: Share<string>[]): Promise<RunSpec> => {
    const targets = batch.flatMap((share) => share.targets);
    const modules = batch.map(({ owner, targets: own }) => {
      const roots = sourceRoots(files, [owner, ...poms.dependencies(owner, root)]);
      const results = new ModuleResults(report, own, { files, roots });
      return {
        name: textAt(poms.of(owner), "artifactId"),
        reportFolders: reportFolders(poms, owner),
        results,
      };
    });
    const selection = mavenArguments({
      modules:
        whole || poms.modulesBelow(root).length === 1
          ? []
          : batch.map(({ owner }) => relativePosix(root, owner) || "."),
      selectors: targets.flatMap(selectorsOf),
      whole,
      failsafeBound: batch.some(({ owner }) => bindsFailsafe(poms, owner)),
    });
    const { onCases, onDamage, onLine, onExit } = new MavenReader(modules);
    const project = cwd === root ? [] : ["--file", path.join(root, "pom.xml")];
    return {
      command: [...command, ...project, ...selection, ...debugArguments, ...options.args],
      cwd,
      env,
      targets,
      notes: [note, jdkNote(choice)],
      exclusive: true,
      reports: await junitReports(
        [...new Set(modules.flatMap((module) => module.reportFolders))],
        report,
        onCases,
        onDamage,
      ),
      onLine,
      onExit,
      debug: debugging?.debug,
    };
  };
  return Promise.all(batches(shares, () => !whole).map(specOf));
}
