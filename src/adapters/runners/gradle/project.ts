import path from "node:path";
import { foldersUpFrom, isWithin, relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import { escapeRegExp } from "../../../base/text.ts";
import { majorVersion } from "../../families/jvm/installed.ts";
import type { DeclaredJava } from "../../families/jvm/jdk.ts";
import { GRADLE_BUILDS, GRADLE_SETTINGS } from "../../families/jvm/sources.ts";

const TOOLCHAIN = /(?:JavaLanguageVersion\s*\.\s*of|jvmToolchain)\s*\(\s*([^\n]+)/;
const LEVEL =
  /\b(?:sourceCompatibility|targetCompatibility|options\.release|jvmTarget)(?:\.set)?[ \t=(]+([^\n]+)/;
const LITERAL = /^(?:Java\w+\.\w+\(|(?:[\w.]+\.)?(?:VERSION|JVM)_)?["']?(\d[\d._]*)/;

/** The folder of the nearest settings file, else of the nearest build file. `buildSrc` is a build of its own. */
export function rootOf(files: ProjectFiles, dir: string): string | undefined {
  const marker = files.findUp(dir, GRADLE_SETTINGS) ?? files.findUp(dir, GRADLE_BUILDS);
  const root = marker && path.dirname(marker);
  const buildSrc = root && path.join(root, "buildSrc");
  return buildSrc && isWithin(dir, buildSrc) ? buildSrc : root;
}

export function moduleOf(files: ProjectFiles, file: string, root: string): string {
  const build = files.findUp(path.dirname(file), GRADLE_BUILDS);
  const module = build && isWithin(build, root) ? path.dirname(build) : root;
  // A subproject needs no build file of its own.
  return path.join(
    module,
    /^(.*?)\/src\/[^/]+\/(?:java|kotlin)\//.exec(`/${relativePosix(module, file)}`)?.[1] ?? "",
  );
}

/** The module's build script and those of the projects above it, nearest first. */
export function buildScripts(files: ProjectFiles, module: string, root: string): string[] {
  const folders = foldersUpFrom(module).filter((dir) => isWithin(dir, root));
  return folders
    .flatMap((dir) => GRADLE_BUILDS.map((name) => path.join(dir, name)))
    .filter((file) => files.exists(file));
}

/** Reads the scripts as text, since the JDK must be known before Gradle can be asked anything. */
export function declaredJava(files: ProjectFiles, module: string, root: string): DeclaredJava | undefined {
  const conventions = ["buildSrc", "build-logic"]
    .flatMap((build) =>
      ["kotlin", "groovy"].map((language) => path.join(root, build, "src", "main", language)),
    )
    .flatMap((dir) =>
      [...files.list(dir)]
        .filter((name) => /\.gradle(\.kts)?$/.test(name))
        .map((name) => path.join(dir, name)),
    );
  const scripts = [...buildScripts(files, module, root), ...conventions];
  const texts = scripts.map((script) =>
    (files.text(script) ?? "").replace(/(^|\s)(\/\/[^\n]*|\/\*.*?\*\/)/gs, "$1"),
  );
  const definitions = ["gradle.properties", "gradle/libs.versions.toml"].map((name) =>
    files.text(path.join(root, name)),
  );
  for (const [index, text] of texts.entries()) {
    for (const pattern of [TOOLCHAIN, LEVEL]) {
      const expression = pattern.exec(text)?.[1];
      const version = expression && versionIn(expression, [...texts, ...definitions].join("\n"));
      if (version)
        return {
          version,
          file: relativePosix(root, scripts[index] as string),
          toolchain: pattern === TOOLCHAIN,
        };
    }
  }
  return undefined;
}

/** Android's plugin needs Java 17 from its version 8 on, whatever the app is compiled for. */
export function toolJava(files: ProjectFiles, modules: string[], root: string): DeclaredJava | undefined {
  const scripts = modules.flatMap((module) => buildScripts(files, module, root));
  const file = [...scripts, path.join(root, "gradle/libs.versions.toml")].find((one) =>
    /\bcom\.android\.(application|library|kotlin|tools\.build)/.test(files.text(one) ?? ""),
  );
  const old = scripts.some((one) => /com\.android\.tools\.build:gradle:[1-7]\./.test(files.text(one) ?? ""));
  return file && !old
    ? { version: 17, file: relativePosix(root, file), tool: "Android's plugin" }
    : undefined;
}

/** A literal, or a variable, property or catalog entry that is set to one. */
function versionIn(expression: string, definitions: string): number | undefined {
  const literal = LITERAL.exec(expression)?.[1];
  if (literal) return majorVersion(literal);
  const catalog = /\blibs\.versions\.([\w.]+?)\.(?:get|map)\b/.exec(expression)?.[1];
  for (const name of catalog ? [catalog] : (expression.match(/[A-Za-z_]\w*/g) ?? [])) {
    const key = name.split(".").map(escapeRegExp).join("[-_.]");
    const value = new RegExp(`(?:^|[\\s.])${key}[ \\t]*=[ \\t]*(.+)`, "m").exec(definitions)?.[1];
    const found = LITERAL.exec(value ?? "")?.[1];
    if (found) return majorVersion(found);
  }
  return undefined;
}

/** The paths in `project(":a:b")`, as the folders that they have by default. */
export function projectDependencies(files: ProjectFiles, module: string, root: string): string[] {
  const text = GRADLE_BUILDS.map((name) => files.text(path.join(module, name)) ?? "").join("\n");
  const named = text.matchAll(/\bproject\s*\(\s*(?:path\s*[:=]\s*)?["']([^"']+)|\bprojects\.([\w.]+)/g);
  return [...named].flatMap(([, quoted, accessor = ""]) => {
    const spellings = quoted
      ? [quoted]
      : [accessor, accessor.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)];
    return spellings.map((name) => path.join(root, ...name.split(quoted ? ":" : ".")));
  });
}
