import { randomUUID } from "node:crypto";
import { readdirSync } from "node:fs";
import path from "node:path";
import type { ProjectFiles } from "../../../../base/project-files.ts";
import type { Exit, Machine, RunRequest, RunSpec } from "../../../contract.ts";
import type { CoverageFeed } from "../../../coverage.ts";
import type { Jdk } from "../installed.ts";
import { pathExpression } from "../test-filter.ts";
import { feedReport } from "./feed.ts";
import { type MeasuredBuild, NoCoverage } from "./jacoco.ts";

/** These JVMs live for a second or two. */
const SHORT_LIVED = ["-XX:+IgnoreUnrecognizedVMOptions", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

/** The measuring of one process of the build tool. */
export interface MeasuredProcess {
  /** For each JVM that runs tests. */
  jvmArgument: string;
  /** Wraps the spec, so that the process feeds its coverage once its results are in. */
  around(spec: RunSpec): RunSpec;
}

export const classPathDelimiter = (machine: Machine): string => (machine.remote ? ":" : path.delimiter);

/** Compiles our agent for one run, and reads what it records. */
export class CoverageAgent {
  private constructor(
    private readonly files: ProjectFiles,
    private readonly request: RunRequest & { coverage: CoverageFeed },
    private readonly build: MeasuredBuild,
    private readonly jdk?: Jdk,
  ) {}

  /** Undefined for a run without coverage, or if the user has been told why coverage is not possible. */
  static async start(
    files: ProjectFiles,
    request: RunRequest,
    jdk: Jdk | undefined,
    args: string[],
    describe: () => Promise<MeasuredBuild>,
  ): Promise<CoverageAgent | undefined> {
    const { coverage } = request;
    if (!coverage || request.purpose === "explain") return undefined;
    try {
      const build = await describe();
      const cleans = !build.folder || args.some((arg) => /(^|:)clean$/.test(arg));
      if (request.machine.remote && cleans) {
        throw new NoCoverage(
          "A remote run keeps its coverage listener in the build folder, which this build cleans. Run it without `clean`.",
        );
      }
      const measuring = new CoverageAgent(files, { ...request, coverage }, build, jdk);
      await measuring.compile();
      return measuring;
    } catch (error) {
      if (!(error instanceof NoCoverage)) throw error;
      coverage.unavailable(`${error.message} The tests run without coverage.`);
      return undefined;
    }
  }

  process(): MeasuredProcess {
    const name = `coverage-${randomUUID()}`;
    const records = path.join(this.workFolder, name);
    const { jacoco, modules } = this.build;
    const rows = [
      ["agent", jacoco.agent],
      ["records", records],
      ...this.classPath.map((one) => ["library", one]),
      ...modules.flatMap(({ dir, classes, testFilter }) => [
        ["module", dir],
        ...classes.map((one) => ["classes", one]),
        ...testFilter.include.map((one) => ["include", pathExpression(one)]),
        ...testFilter.exclude.map((one) => ["exclude", pathExpression(one)]),
      ]),
    ];
    const settings = this.request.machine.writeFile(
      `${name}.txt`,
      rows.map((row) => row.join("\t")).join("\n"),
    );
    return {
      jvmArgument: `-javaagent:${this.agent}=${settings}`,
      around: (spec) => ({
        ...spec,
        notes: [...(spec.notes ?? []), `Coverage: JaCoCo ${jacoco.version}`],
        onExit: async (exit) => {
          await spec.onExit?.(exit);
          await this.read(settings, spec, exit);
          await this.onFarSide("rm", "-rf", records);
        },
      }),
    };
  }

  private get classPath(): string[] {
    return [this.workFolder, ...this.build.jacoco.libraries];
  }

  /**
   * A remote host may give each command a new file system, and then only the project folder is shared by all
   * commands.
   */
  private get workFolder(): string {
    const { machine } = this.request;
    const { folder, jacoco } = this.build;
    if (machine.remote && folder) return path.join(folder, "neotest-coverage", jacoco.version);
    return path.dirname(machine.scratchPath("neotest"));
  }

  private get agent(): string {
    return path.join(this.workFolder, "coverage.jar");
  }

  private async compile(): Promise<void> {
    const { machine } = this.request;
    const [reporter, classes] = [machine.reporter("jvm"), this.workFolder];
    await this.onFarSide("mkdir", "-p", classes);
    const sources = readdirSync(path.join(reporter, "neotest")).map((one) =>
      path.join(reporter, "neotest", one),
    );
    const libraries = this.build.jacoco.libraries.join(classPathDelimiter(machine));
    const flags = SHORT_LIVED.map((flag) => `-J${flag}`);
    const steps: [string, string[]][] = [
      [
        "javac",
        [
          "-source",
          "8",
          "-target",
          "8",
          "-nowarn",
          "-proc:none",
          "-cp",
          libraries,
          "-d",
          classes,
          ...sources,
        ],
      ],
      ["jar", ["cfm", this.agent, path.join(reporter, "MANIFEST.MF"), "-C", classes, "neotest/Agent.class"]],
    ];
    for (const [tool, args] of steps) {
      const { code, stderr } = await this.exec(tool, [...flags, ...args]);
      if (code === 0) continue;
      const cause = /error: (.*)/.exec(stderr)?.[1] ?? lastLine(stderr);
      throw new NoCoverage(
        `${tool} could not build the listener for JaCoCo ${this.build.jacoco.version} (${cause}). ` +
          "It needs a whole JDK, and JaCoCo 0.8.4 or newer.",
      );
    }
  }

  private async read(settings: string, spec: RunSpec, exit: Exit): Promise<void> {
    const { request, build } = this;
    const classPath = this.classPath.join(classPathDelimiter(request.machine));
    const { code, stdout, stderr } = await this.exec("java", [
      ...SHORT_LIVED,
      ...["-cp", classPath, "neotest.Report", settings],
    ]);
    const name = `JaCoCo ${build.jacoco.version}`;
    if (code !== 0) {
      const cause = lastLine(stderr);
      const advice = /Unsupported (class file|api)/.test(cause)
        ? "It is too old for this Java: give the build a newer JaCoCo"
        : "Clean the build and run again";
      request.coverage.unavailable(`${name} could not read the classes (${cause}). ${advice}.`);
      return;
    }
    const targets = spec.targets ?? request.targets;
    const fed = feedReport(stdout, {
      files: this.files,
      feed: request.coverage,
      modules: build.modules,
      targets,
    });
    // A build that failed may not have come to its tests.
    if (fed || exit.code !== 0) return;
    request.coverage.unavailable(
      `${name} measured nothing. If it is older than the tests' Java, give the build a newer JaCoCo. ` +
        "It also needs main classes with line numbers, and tests that run in a forked JVM.",
    );
  }

  private exec(tool: string, args: string[]) {
    const { machine, root } = this.request;
    const program = this.jdk ? path.join(this.jdk.home, "bin", tool) : tool;
    return machine.exec({ command: [program, ...args], cwd: root });
  }

  private async onFarSide(...command: string[]): Promise<void> {
    const { machine, root } = this.request;
    if (machine.remote) await machine.exec({ command, cwd: root });
  }
}

const lastLine = (text: string): string => text.trim().split("\n").at(-1)?.slice(0, 300) ?? "";
