// Installs, builds, and provides tools under .tools/: setup.mjs [--essential | TOOL...]
import { installAndBuild, loadTools, provideTools } from "./toolbox.mjs";

const args = process.argv.slice(2);
try {
  installAndBuild();
  const tools = await loadTools();
  const wanted = tools.filter(({ name, essential }) => essential || args.length === 0 || args.includes(name));
  await provideTools(wanted, { anyVersion: args.includes("--essential") });
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
