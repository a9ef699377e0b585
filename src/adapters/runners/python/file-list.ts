import path from "node:path";
import { foldersUpFrom, isWithin } from "../../../base/paths.ts";
import type { AdapterContext, FileList, ListRequest } from "../../contract.ts";
import { findInterpreter } from "./interpreter.ts";
import { launchOf } from "./launch.ts";
import type { PythonMemory } from "./plan.ts";
import { projectAt } from "./project.ts";
import { wholeRoot } from "./pytest-arguments.ts";

/** The files that pytest would collect. It loads the conftest.py files for this, and imports no test. */
export async function listFiles(
  context: AdapterContext,
  request: ListRequest,
  memory: PythonMemory,
): Promise<FileList | undefined> {
  const { root, machine, claimed } = request;
  const project = await projectAt(context, root);
  // Without a pytest config or a conftest.py, the names are all that decides.
  if (project.runner !== "pytest") return undefined;
  const { command: python } = await findInterpreter(context, machine, root, memory.environments);
  const { cwd, env, args } = await launchOf(context, request, project, "pytest", "integrated");
  const nested = [...memory.roots].filter((other) => other !== root && isWithin(other, root));
  const command = [
    ...python,
    path.join(machine.reporter("python"), "neotest_main.py"),
    ...["pytest", "-p", "neotest_pytest_files", "--collect-only", "-qq"],
    // With the project's own cache, `--last-failed` would leave files out.
    ...["-o", `cache_dir=${machine.scratchPath("cache")}`],
    ...nested.map((other) => `--ignore=${other}`),
    ...(wholeRoot(project, cwd) ?? [root]),
    ...args,
  ];
  const { code, stdout } = await machine.exec({ command, cwd, env });
  const [, list] = /^neotest-files (.*)/m.exec(stdout) ?? [];
  if (code !== 0 || !list) return undefined;
  const configs = [
    ...foldersUpFrom(root).map((dir) => path.join(dir, "conftest.py")),
    ...claimed.filter((file) => path.basename(file) === "conftest.py"),
    ...(project.config.file ? [project.config.file] : []),
  ];
  return { files: JSON.parse(list), configs };
}
