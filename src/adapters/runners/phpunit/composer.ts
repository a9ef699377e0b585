import path from "node:path";
import type { ProjectFiles } from "../../../base/project-files.ts";

/** The parts of composer.json that matter here. */
export interface ComposerFile {
  config?: { "bin-dir"?: unknown; "vendor-dir"?: unknown };
  autoload?: Autoload;
  "autoload-dev"?: Autoload;
  /** A list, or a map by name. */
  repositories?: Record<string, { type?: unknown; url?: unknown } | null>;
  scripts?: Record<string, unknown> | null;
}
type Prefixes = Record<string, string | string[]>;
type Autoload = { "psr-4"?: Prefixes; "psr-0"?: Prefixes; classmap?: string[]; files?: string[] };

export function composerAt(files: ProjectFiles, dir: string): ComposerFile {
  return files.memo(`phpunit\0composer\0${dir}`, () => {
    try {
      return JSON.parse(files.text(path.join(dir, "composer.json")) ?? "{}") ?? {};
    } catch {
      return {};
    }
  });
}
