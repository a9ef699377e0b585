import path from "node:path";
import { type TestContext, vi } from "vitest";
import { type Editor, needs, type Project, ROOT, TOOLS } from "../support/index.ts";

/** One installed runner. `JS_RUNNER_MODULES` names a node_modules folder with other versions to test. */
export class Runner {
  constructor(
    readonly name: "vitest" | "jest",
    readonly modules = process.env.JS_RUNNER_MODULES ?? path.join(ROOT, "node_modules"),
    readonly label: string = name,
  ) {}

  /** Writes a package that uses the runner, with `test` and the like as globals. */
  install(project: Project, skip: TestContext["skip"], config: object = {}): void {
    needs(skip, path.join(this.modules, ".bin", this.name));
    project.link("node_modules", this.modules);
    project.write(this.packageFiles(".", config));
  }

  packageFiles(dir: string, config: object = {}): Record<string, string> {
    const manifest = { [`${dir}/package.json`]: JSON.stringify({ devDependencies: { [this.name]: "*" } }) };
    if (this.name === "jest") return { ...manifest, [`${dir}/jest.config.json`]: JSON.stringify(config) };
    const test = JSON.stringify({ globals: true, ...config });
    return {
      ...manifest,
      [`${dir}/vitest.config.mjs`]: `export default { cacheDir: ".cache", test: ${test} };`,
    };
  }

  toString(): string {
    return this.label;
  }
}

const OLD_MODULES = path.join(TOOLS, "oldest-javascript-runners", "node_modules");

export const vitest = new Runner("vitest");
export const vitest5 = new Runner("vitest", path.join(TOOLS, "vitest5", "node_modules"), "vitest 5");
export const jest = new Runner("jest");
export const RUNNERS = [vitest, jest];
export const OLDEST = [
  new Runner("vitest", OLD_MODULES, "vitest 1"),
  new Runner("jest", OLD_MODULES, "jest 27"),
];

/** Defines `ran(name)`, which leaves a trace of a test's body. It takes one line. */
export const TRACE = `const ran = (name) => require("fs").appendFileSync(process.cwd() + "/ran.log", name + "\\n");`;

/** What has run since the last call, sorted. */
export function takeTrace(project: Project, dir = "."): string[] {
  const log = `${dir}/ran.log`;
  if (!project.has(log)) return [];
  const lines = project.read(log).trimEnd().split("\n");
  project.remove(log);
  return lines.sort();
}

/** Links the packages of one of the pinned tools into the project. */
export function linkTool(project: Project, skip: TestContext["skip"], tool: string): void {
  const modules = path.join(TOOLS, tool, "node_modules");
  needs(skip, modules);
  project.link("node_modules", modules);
}

/** How often each measured line of a file ran, by its number from 1. */
export async function hitsIn(editor: Editor, file: string): Promise<Record<number, number>> {
  await editor.lua(
    `probe.lines = nil
     require("neotest").coverage.get(..., function(file) probe.lines = file and file.lines or {} end)`,
    editor.project.path(file),
  );
  const lines = await vi.waitUntil(
    () => editor.lua<{ line: number; hits: number }[]>("return probe.lines"),
    30_000,
  );
  return Object.fromEntries(lines.map(({ line, hits }) => [line + 1, hits]));
}
