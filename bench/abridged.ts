// Checks on a whole corpus that Python's fast path finds exactly what the full parse finds.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { abridge } from "../src/adapters/python/abridge.ts";
import { syntax } from "../src/adapters/python/syntax.ts";
import { Outliner } from "../src/discovery/outliner.ts";

export async function compareParses(
  root: string,
  corpus: string,
): Promise<{ files: number; differing: string[]; misparsed: string[] }> {
  const outliner = new Outliner(path.join(root, "dist"));
  const query = readFileSync(path.join(root, "queries/python/neotest-tests.scm"), "utf8");
  const settings = { classes: ["Test"], functions: ["test"] };
  const files = readdirSync(corpus, { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".py"),
  );
  const [differing, misparsed]: [string[], string[]] = [[], []];
  for (const name of files) {
    const job = { adapter: "python", path: path.join(corpus, name), grammar: "python", query, settings };
    const fast = await outliner.outline(job, { ...syntax, abridge });
    const full = await outliner.outline(job, { ...syntax, abridge: undefined });
    if (JSON.stringify(fast.positions) === JSON.stringify(full.positions)) continue;
    // The grammar rejects a few valid forms, and then it is the full parse that goes wrong.
    (full.problem && !fast.problem ? misparsed : differing).push(name);
  }
  return { files: files.length, differing, misparsed };
}
