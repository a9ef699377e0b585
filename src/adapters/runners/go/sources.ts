import { readdirSync } from "node:fs";
import path from "node:path";
import { readText } from "../../../base/project-files.ts";
import type { Outline } from "../../../tree/types.ts";

export type OutlineOf = (file: string) => Promise<Outline>;

/** The test files on disk, which may be more than discovery has reached. */
export function testFilesIn(dir: string): string[] {
  return readdirSync(dir)
    .filter((name) => /^[^._].*_test\.go$/.test(name))
    .map((name) => path.join(dir, name));
}

/** The test files of one package, for what no single file tells. */
export class PackageSources {
  readonly text: string;

  private constructor(readonly outlines: { file: string; text: string; outline: Outline }[]) {
    this.text = outlines.map(({ text }) => text).join("\n");
  }

  static async read(files: string[], outlineOf: OutlineOf): Promise<PackageSources> {
    const parsed = await Promise.allSettled(
      files.map(async (file) => ({ file, text: readText(file) ?? "", outline: await outlineOf(file) })),
    );
    return new PackageSources(parsed.flatMap((entry) => (entry.status === "fulfilled" ? entry.value : [])));
  }

  /** The top-level tests that use an identifier, themselves or through the package's functions. */
  testsNaming(identifier: string): string[] {
    const functions = [
      ...this.text.matchAll(/^func ([\p{L}\p{N}_]+)(.*(?:\n(?!func |var |type |\/\/).*)*)/gmu),
    ];
    const words = functions.map(([, name = "", body = ""]) => ({
      name,
      uses: new Set(body.match(/[\p{L}\p{N}_]+/gu)),
    }));
    const users = new Set([identifier]);
    for (const used of users) for (const { name, uses } of words) if (uses.has(used)) users.add(name);
    return this.outlines
      .flatMap(({ outline }) => outline.positions)
      .flatMap(({ type, name }) => (type === "test" && users.has(name) ? name : []));
  }
}
