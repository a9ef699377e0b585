// Provides the tools of the chosen test files, and runs those files: test.mjs [VITEST ARGUMENT...]
import { spawnSync } from "node:child_process";
import path from "node:path";
import { ROOT } from "./project.mjs";
import { installAndBuild, loadTools, provideTools, toolsFor } from "./toolbox.mjs";

const args = process.argv.slice(2);

/** Vitest says which files its arguments choose. It can be imported only once it is installed. */
async function chosenFiles() {
  const { createVitest, parseCLI } = await import("vitest/node");
  const { filter } = parseCLI(["vitest", "run", ...args]);
  const vitest = await createVitest("test", { root: ROOT, watch: false });
  const withoutLines = filter.map((text) => text.replace(/:\d+$/, ""));
  const specifications = await vitest.globTestSpecifications(withoutLines).finally(() => vitest.close());
  return specifications.map(({ moduleId }) => path.relative(path.join(ROOT, "test"), moduleId));
}

try {
  installAndBuild();
  const tools = await loadTools();
  await provideTools(args.length === 0 ? tools : toolsFor(tools, await chosenFiles()));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
const vitest = [path.join(ROOT, "node_modules/vitest/vitest.mjs"), "run", ...args];
process.exit(spawnSync(process.execPath, vitest, { cwd: ROOT, stdio: "inherit" }).status ?? 1);
