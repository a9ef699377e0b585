import { type ProcessRequest, type RunSpec, UserError } from "../../contract.ts";
import { divideFlags } from "./flags.ts";
import { listenTo } from "./frameworks.ts";
import type { GoPackage } from "./package.ts";
import { PackageRun } from "./package-run.ts";
import { STATUSES } from "./reader.ts";
import { filterFor } from "./selection.ts";
import type { GoTool } from "./tool.ts";

/** With `-test.v=test2json` a test binary puts this before each line of its own. */
const MARKER = "\x16";

/** Builds the package's test binary first, so that a build error shows on the file and starts no debugger. */
export async function underDelve(
  request: ProcessRequest,
  go: GoTool,
  packages: GoPackage[],
): Promise<RunSpec> {
  const { machine, report } = request;
  const [tests] = packages;
  if (!tests || packages.length > 1) {
    throw new UserError(
      `Delve debugs one package at a time, and these tests are in ${packages.length}. Choose a file or a test.`,
    );
  }
  const run = new PackageRun(tests, report, go.module, request.values);
  const { build, binary } = divideFlags(go.args);
  const program = machine.scratchPath(process.platform === "win32" ? "debug.test.exe" : "debug.test");
  const compile = ["test", "-c", "-o", program, "-gcflags=all=-N -l", ...build, go.argumentFor(tests.dir)];
  const built = await machine.exec(go.command(compile));
  if (built.code !== 0) {
    const output = built.stderr + built.stdout;
    run.failToBuild(output, go.cwd);
    throw new UserError(`The tests do not build, so the debugger was not started:\n${output.trim()}`);
  }
  const filter = filterFor([tests], go).map((flag) => flag.replace(/^-(?=run=|skip=)/, "-test."));
  const { flags, reports, end } = listenTo(request, go, tests);
  const args = ["-test.v=test2json", "-test.paniconexit0", ...binary, ...filter, ...flags];
  const reader = new MarkedReader(run);
  return {
    report,
    command: [program, ...args],
    cwd: tests.dir,
    narrowed: tests.narrowed,
    env: go.env,
    normalExitCodes: [0, 1, 2],
    hidesOutput: true,
    onLine: (line) => {
      report.print(`${line.replaceAll(MARKER, "")}\n`);
      reader.read(line);
    },
    reports,
    onExit: ({ code }) => {
      reader.end(code);
      end?.();
    },
    debug: {
      configuration: {
        type: "go",
        request: "launch",
        name: "Neotest",
        mode: "exec",
        program,
        args,
        outputMode: "remote",
      },
      alternatives: [{ type: "delve" }],
      needs: "Delve (nvim-dap-go sets it up)",
    },
  };
}

/** Reads what a test binary prints, which `go test` would have turned into JSON. */
class MarkedReader {
  private current?: string;
  /** What follows a verdict, up to the next marked line, still belongs to its test. */
  private settle?: () => void;
  private passed = false;

  constructor(private readonly run: PackageRun) {}

  read(line: string): void {
    const [before = "", marked] = line.split(MARKER, 2);
    if (marked === undefined || before) this.run.print(this.current, `${before}\n`);
    if (marked === undefined) return;
    this.settle?.();
    this.settle = undefined;
    const [, update, updated] = /^=== (RUN|PAUSE|CONT|NAME) *(\S*)/.exec(marked) ?? [];
    const [, verdict = "", ended = "", seconds] = /^ *--- (\w+): (\S+) \(([\d.]+)s\)/.exec(marked) ?? [];
    const status = STATUSES[verdict.toLowerCase()];
    if (updated !== undefined) {
      this.current = updated;
      if (update === "RUN") this.run.start(updated);
      else if (update !== "NAME") this.run.pause(updated, update === "PAUSE");
    } else if (status) {
      this.current = ended;
      this.run.print(ended, `${marked.trim()}\n`);
      this.settle = () => this.run.finish(ended, status, Number(seconds));
    } else if (marked === "PASS") this.passed = true;
  }

  /** Not every version of Delve gives the exit code, so the binary's final verdict line counts too. */
  end(code: number): void {
    this.settle?.();
    this.run.end(code === 0 && this.passed);
  }
}
