import path from "node:path";
import { type ProjectFiles, readText } from "../../../base/project-files.ts";
import type { RunRequest } from "../../contract.ts";
import { C1_ONLY } from "../../families/jvm/jit.ts";
import type { Reactor } from "./reactors.ts";

export interface MavenStart {
  reactor: Reactor;
  /** The user's `command`, `args` and `env`. */
  options: { command?: string[]; args: string[]; env: Record<string, string> };
  /** Our own arguments, which end with the phase or goals. */
  selection: string[];
  whole: boolean;
}

const VARIABLES = [
  "MAVEN_OPTS",
  "MAVEN_ARGS",
  "MAVEN_CONFIG",
  "JAVA_TOOL_OPTIONS",
  "JDK_JAVA_OPTIONS",
  "_JAVA_OPTIONS",
];
const FORK_SETTINGS = ["forkCount", "forkMode"];
const ALWAYS_FORKS = /^(0*[1-9][\d.]*C?|0?\.0*[1-9]\d*C|once|always|pertest|perthread)$/;
const FORK_PROPERTY = /fork(?:Count|Mode)[=>]\s*([^\s<"']*)/g;
/** A choice of compiler, a file of further options, or a debugger for Maven. */
const OWN_CHOICE =
  /Tiered|CodeCache|JVMCI|CompilationMode|-X(int|comp)\b|-XX:(Flags|VMOptionsFile)|(?<!\S)@\S|MAVEN_DEBUG_OPTS|--debug\b/;
const SETTINGS_FILE = /(?<!\S)(?:-g?s|--(?:global-)?settings)[\s=]+(\S+)/g;

/**
 * The JVM's optimising compiler takes nearly half of a short build's CPU time. So Maven's own JVM goes without it,
 * provided that the tests run in another JVM.
 */
export async function jitOptions(
  files: ProjectFiles,
  request: RunRequest,
  start: MavenStart,
): Promise<{ env: Record<string, string>; note: string }> {
  const reason = await reasonToKeep(files, request, start);
  if (reason) return { env: {}, note: `Maven's JVM: unchanged, since ${reason}` };
  // Maven's scripts pass this variable to the JVM too. MAVEN_OPTS is left alone, since some poms copy it into `argLine`.
  return {
    env: { MAVEN_DEBUG_OPTS: C1_ONLY },
    note: "Maven's JVM: without the optimising compiler, since the tests run in another JVM",
  };
}

async function reasonToKeep(
  files: ProjectFiles,
  { machine, purpose }: RunRequest,
  { reactor: { top, model }, options, selection, whole }: MavenStart,
): Promise<string | undefined> {
  if (whole) return "the whole build may be long";
  if (purpose === "debug") return "the debugger runs the tests in it";
  if (machine.remote) return "it runs on another machine";
  if (options.command) return "builtin.maven.command starts it";
  if (/verify$/.test(selection.at(-1) ?? "")) return "integration tests may use a server that runs in it";
  if (model.incomplete) return "Maven has not given its effective pom";

  const env = { ...(await machine.environment()), ...options.env };
  if (env.MAVEN_DEBUG_OPTS) return "MAVEN_DEBUG_OPTS is set";
  const home = env.HOME ?? env.USERPROFILE ?? top;
  const dotMvn = files.findUp(top, [".mvn"]);
  const scripts = [
    ...(dotMvn ? ["jvm.config", "maven.config"].map((name) => path.join(dotMvn, name)) : []),
    ...["/etc/mavenrc", "/usr/local/etc/mavenrc", path.join(home, ".mavenrc")],
  ];
  const given = [...options.args, ...VARIABLES.map((name) => env[name]), ...scripts.map(readText)].join("\n");
  if (OWN_CHOICE.test(given)) return "your own options choose its compiler or a debugger";

  const settings = [
    path.join(home, ".m2", "settings.xml"),
    ...[...given.matchAll(SETTINGS_FILE)].map(([, file = ""]) => path.resolve(top, file)),
  ];
  const properties = [given, ...settings.map(readText)].join("\n").matchAll(FORK_PROPERTY);
  const { poms, modules } = model;
  const inPoms = modules.flatMap((module) =>
    FORK_SETTINGS.flatMap((name) => [
      ...poms.settings(module, "maven-surefire-plugin", name),
      ...poms.settings(module, "maven-failsafe-plugin", name),
      ...poms.inherited(module, `properties/${name}`).map(({ text }) => poms.expand(module, text)),
    ]),
  );
  // A closing tag matches too, with an empty value.
  const values = [...inPoms, ...[...properties].flatMap(([, value]) => value || [])];
  return values.every((value) => ALWAYS_FORKS.test(value)) ? undefined : "the tests may run in it";
}
