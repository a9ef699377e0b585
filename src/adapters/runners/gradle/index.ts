import path from "node:path";
import type { Adapter, AdapterContext, AdapterDefinition } from "../../contract.ts";
import { JAVA, KOTLIN } from "../../families/jvm/language.ts";
import { JVM_OPTIONS } from "../../families/jvm/options.ts";
import {
  claimSource,
  discoverSource,
  FOREIGN,
  GRADLE_SETTINGS,
  JVM_SOURCE,
  nearestBuildFile,
  relatedSources,
} from "../../families/jvm/sources.ts";
import { syntax } from "../../families/jvm/syntax.ts";
import { builtWith } from "./built-with.ts";
import type { KnownBuilds } from "./coverage.ts";
import { type KnownTasks, planRun } from "./plan.ts";
import { buildScripts, moduleOf, projectDependencies, rootOf } from "./project.ts";

const SHARED_CONFIG = [...GRADLE_SETTINGS, "gradle.properties", "gradle/libs.versions.toml"];

function create(context: AdapterContext): Adapter {
  const { files } = context;
  const known: KnownTasks = new Map();
  const builds: KnownBuilds = new Map();
  const modulesFor = (file: string, root: string): string[] => {
    const module = moduleOf(files, file, root);
    return [module, ...projectDependencies(files, module, root)];
  };
  return {
    // Not the `.gradle` folder, which a first run makes.
    configFiles: /.\.gradle(\.kts)?$|^(gradle(-wrapper)?\.properties|libs\.versions\.toml|gradlew)$/,

    root: (dir) => rootOf(files, dir),

    claim(file) {
      if (!JVM_SOURCE.test(file)) return FOREIGN;
      const dir = path.dirname(file);
      const root = rootOf(files, dir);
      if (!root) return { reason: "no settings.gradle or build.gradle is above it" };
      if (nearestBuildFile(files, dir, "gradle")?.endsWith("pom.xml"))
        return { reason: "its nearest build file is a pom.xml" };
      return claimSource(file, moduleOf(files, file, root), root);
    },

    discover: (source, root) => discoverSource(context, source, () => modulesFor(source.path, root)),

    plan: (request) => planRun(context, request, known, builds),

    async related(file, root) {
      const module = moduleOf(files, file, root);
      const config = [
        ...buildScripts(files, module, root),
        ...SHARED_CONFIG.map((name) => path.join(root, name)),
      ];
      return relatedSources(files, file, modulesFor(file, root), config);
    },

    builtWith: (root) => builtWith(files, root),
  };
}

export const gradle: AdapterDefinition = {
  name: "gradle",
  description: "Java and Kotlin with Gradle.",
  languages: [JAVA, KOTLIN],
  options: JVM_OPTIONS,
  syntax,
  create,
};
