import path from "node:path";
import { relativePosix } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import type { Json, JsonObject } from "../../../tree/types.ts";
import { listOr, objectOf, stringsOf } from "../../families/javascript/manifest.ts";
import { type ConfigSource, NEGATED_GLOB, type Scope } from "../../families/javascript/runner.ts";

const DEFAULT_INCLUDE = ["**/*.{test,spec}.?(c|m)[jt]s?(x)"];
const DEFAULT_TYPE_TESTS = ["**/*.{test,spec}-d.?(c|m)[jt]s?(x)"];

export function rootOf(config: Json): string[] {
  return stringsOf(objectOf(objectOf(config).test).root ?? objectOf(config).root);
}

/** Unlike its other paths, Vitest takes `dir` from the folder that it is started in. */
export function searchFolderOf(config: Json, cwd: string): string | undefined {
  const { dir } = objectOf(objectOf(config).test);
  return typeof dir === "string" ? path.resolve(cwd, dir) : undefined;
}

/** The files that one of Vitest's projects takes. */
export function scopesOf(root: string, project: JsonObject, { cwd, compile }: ConfigSource): Scope[] {
  const test = objectOf(project.test);
  const base = searchFolderOf(project, cwd) ?? path.resolve(root, ...rootOf(project));
  // Where the folder is computed, the patterns may start at any depth.
  const depth = [test.root, project.root, test.dir].includes(null) ? "**/" : "";
  const relative = (glob: string): string =>
    path.isAbsolute(glob) ? relativePosix(base, glob) : depth + glob.replace(/^\.\//, "");
  const include = listOr(test.include, DEFAULT_INCLUDE);
  const exclude = [
    ...stringsOf(test.exclude),
    ...include.filter((glob) => NEGATED_GLOB.test(glob)).map((glob) => glob.slice(1)),
  ];
  const excluded = compile(
    exclude.flatMap((glob) => [relative(glob), `${relative(glob).replace(/\/$/, "")}/**`]),
  );
  const less = exclude.length > 0 ? ` without exclude (${exclude.join(" ")})` : "";
  const scope = (key: string, globs: string[], holdsTests: (file: string) => boolean): Scope => {
    const included = compile(globs.filter((glob) => !NEGATED_GLOB.test(glob)).map(relative));
    return {
      description: `${key} (${globs.join(" ")})${less}`,
      matches(file) {
        const name = relativePosix(base, file);
        return (
          (!name.startsWith("../") || globs.some((glob) => relative(glob).startsWith("../"))) &&
          included(name) &&
          !excluded(name) &&
          holdsTests(file)
        );
      },
    };
  };
  const inSource = stringsOf(test.includeSource);
  const hasInlineTests = (file: string): boolean => readText(file)?.includes("import.meta.vitest") ?? false;
  const { enabled, only, include: typeTests } = objectOf(test.typecheck);
  return [
    ...(only === true ? [] : [scope("include", include, () => true)]),
    ...(enabled || enabled === null || only
      ? [scope("typecheck.include", listOr(typeTests, DEFAULT_TYPE_TESTS), () => true)]
      : []),
    ...(inSource.length > 0 ? [scope("includeSource", inSource, hasInlineTests)] : []),
  ];
}
