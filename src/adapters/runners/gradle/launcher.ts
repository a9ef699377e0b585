import path from "node:path";
import { realPath } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Machine } from "../../contract.ts";
import type { Jdk } from "../../families/jvm/installed.ts";
import { describeJdk, type JdkChoice, type JdkChooser } from "../../families/jvm/jdk.ts";

/** The first Gradle that runs on each Java, from 9 on. */
const FIRST_GRADLE = "4.3 4.7 5.0 5.4 6.0 6.3 6.7 7.0 7.3 7.5 7.6 8.3 8.5 8.8 8.10 8.14 9.1 9.4".split(" ");
const FIRST_LISTED_JAVA = 9;

export interface GradleLauncher {
  /** What `JAVA_HOME` is set to. */
  jdk?: Jdk;
  /** The JDK for compiling and testing, where Gradle itself is started on another. */
  testsOn?: Jdk;
  note?: string;
}

/** The version that the wrapper names, or that of the jars beside an installed `gradle`. */
export function gradleVersion(
  files: ProjectFiles,
  machine: Machine,
  program: string,
  wrapper?: string,
): string | undefined {
  if (wrapper) {
    const properties = files.text(
      path.join(path.dirname(wrapper), "gradle/wrapper/gradle-wrapper.properties"),
    );
    return /^\s*distributionUrl.*gradle-(\d+(?:\.\d+)+)/m.exec(properties ?? "")?.[1];
  }
  if (machine.remote || !path.isAbsolute(program)) return undefined;
  const jars = [...files.list(path.resolve(realPath(program), "../../lib"))].join("\n");
  return /^gradle-launcher-(\d+(?:\.\d+)+)/m.exec(jars)?.[1];
}

/** The Java versions that a Gradle runs on. A Gradle newer than our list is assumed to run on newer Javas too. */
export function javaRange(gradle: string): [number, number] {
  const release = /^\d+\.\d+/.exec(gradle)?.[0] ?? gradle;
  const compared = (other: string): number => release.localeCompare(other, "en", { numeric: true });
  const supported = FIRST_GRADLE.filter((first) => compared(first) >= 0).length;
  const newest =
    compared(FIRST_GRADLE.at(-1) as string) > 0
      ? Number.POSITIVE_INFINITY
      : FIRST_LISTED_JAVA - 1 + supported;
  return [compared("9.0") >= 0 ? 17 : 8, newest];
}

/** Starts Gradle on the chosen JDK if it can run there, and otherwise on the newest that it can. */
export async function launcherFor(
  { jdk }: JdkChoice,
  chooser: JdkChooser,
  gradle: { version?: string; wrapped: boolean },
): Promise<GradleLauncher> {
  if (!jdk?.version || !gradle.version) return { jdk };
  const [oldest, newest] = javaRange(gradle.version);
  // Linux distributions patch their Gradle to run on their default Java.
  const own = gradle.wrapped ? undefined : await chooser.installed.ofEnvironment();
  const fits = ({ version = 0 }: Jdk): boolean => version >= oldest && version <= newest;
  if (fits(jdk)) return { jdk };
  const all = await chooser.all();
  const [best = own] = all.filter(fits).sort((a, b) => (b.version ?? 0) - (a.version ?? 0));
  if (best?.version === jdk.version) return { jdk };
  const limit = `Gradle ${gradle.version} does not run on Java ${jdk.version}`;
  if (best) return { jdk: best, testsOn: jdk, note: `${limit}, so it is started on ${describeJdk(best)}` };
  const needed = Number.isFinite(newest) ? `${oldest} to ${newest}` : `${oldest} or later`;
  return { jdk, note: `${limit}: it needs Java ${needed}. Found: ${all.map(describeJdk).join(", ")}` };
}
