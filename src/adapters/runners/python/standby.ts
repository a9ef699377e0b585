import path from "node:path";
import type { RunRequest, Standby } from "../../contract.ts";
import type { PythonRunner } from "./script.ts";

/** Prints what `Standby.resolve` asks for. With `-I -S`, Python loads nothing of the project's for it. */
const DESCRIBE = [
  "-ISc",
  "import json, os, sys; print(json.dumps({'binary': sys.executable, 'env': dict(os.environ)}))",
];
/** Commands that only choose an interpreter and set variables. Another may start a container, or limit the process. */
const CHOOSER = /^(uv|poetry|pipenv|pdm|rye) run( --?\S+( [^-\s]\S*)?)* python[\d.]*$/;

/** The standby of reporters/python/neotest_standby.py, for a process with these arguments. */
export function standbyFor(
  { machine, coverage, unsaved }: RunRequest,
  runner: PythonRunner,
  python: string[],
  args: string[],
): Standby | undefined {
  const [interpreter = "", ...more] = python;
  const chooses =
    more.length > 0
      ? CHOOSER.test([path.basename(interpreter), ...more].join(" "))
      : path.basename(path.dirname(interpreter)) === "shims";
  if (more.length > 0 && !chooses) return undefined;
  // Such a run must see each import, so only pytest itself can be loaded ahead.
  const watchesImports = coverage ? "coverage" : unsaved && "unsaved text";
  if (watchesImports && runner !== "pytest") return undefined;
  const hook = path.join(machine.reporter("python"), "neotest_standby.py");
  return {
    runner: watchesImports ? `${runner} with ${watchesImports}` : runner,
    interpreter,
    resolve: chooses ? [...python, ...DESCRIBE] : undefined,
    keepsNotes: !watchesImports,
    check: [interpreter, "-S", hook],
    command: [interpreter, hook, runner],
    args,
  };
}
