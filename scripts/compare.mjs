// Compares the plugin with the bare runner on a real project. docs/development.md has the method.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { runBare } from "./compare/bare.mjs";
import { Comparison } from "./compare/comparison.mjs";
import { Editor } from "./compare/editor.mjs";
import { readOptions } from "./compare/options.mjs";
import { cursorsOf, filesOf, sampler } from "./compare/sample.mjs";
import { outputOf } from "./project.mjs";

async function compare(options, scratch) {
  const { dir, name } = options;
  const bare = await runBare(options, scratch);
  const editor = new Editor(options, scratch);
  try {
    const comparison = new Comparison(options, bare, await editor.run({ suite: true }));
    comparison.checkCurrent(await editor.staleFiles(), "right after the run");
    if (options.wait > 0) {
      await setTimeout(options.wait * 1000);
      comparison.checkCurrent(await editor.staleFiles(), `${options.wait} seconds after the run`);
    }
    const sample = sampler(options.seed);
    const files = sample(filesOf(comparison), options.files);
    const cursors = sample(cursorsOf(comparison, sample), options.cursors);
    for (const target of [...files, ...cursors]) {
      comparison.checkPart(
        target,
        await editor.run({ file: path.join(dir, target.file), line: target.line }),
      );
    }
    const commit = outputOf("git", ["-C", dir, "rev-parse", "--short=7", "HEAD"])?.trim() ?? "no commit";
    console.log(
      `\n${path.basename(dir)} (${commit}), ${name}, seed ${options.seed}: ${comparison.counts()}; ` +
        `${files.length} files, ${cursors.length} cursors; ${comparison.differences} differences`,
    );
    return comparison.differences === 0;
  } finally {
    await editor.close();
  }
}

const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), "neotest-compare-")));
let keep = false;
try {
  const options = await readOptions(process.argv.slice(2));
  keep = options.keep;
  process.exitCode = (await compare(options, scratch)) ? 0 : 1;
} catch (error) {
  console.error(error.message);
  process.exitCode = 2;
} finally {
  if (keep) console.error(`Reports and logs are in ${scratch}`);
  else rmSync(scratch, { recursive: true, force: true });
}
