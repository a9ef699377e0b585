import type { AdapterContext, RunRequest, RunSpec } from "../../contract.ts";
import { MESSAGE_FORMAT } from "./build.ts";
import { underLldb } from "./debug.ts";
import { libtestFilter, nextestFilter } from "./filters.ts";
import { type Job, jobsFor, partsOfKind, selectorsOf } from "./jobs.ts";
import { NextestReader } from "./nextest.ts";
import { CargoTestReader } from "./reader.ts";
import { Recorder } from "./recorder.ts";
import { type CargoTool, cargoTool } from "./tool.ts";

const NEXTEST_OPTIONS = [
  "--no-fail-fast",
  "--no-tests=pass",
  "--hide-progress-bar",
  "--status-level=skip",
  "--final-status-level=none",
  "--success-output=immediate",
  "--failure-output=immediate",
  "--message-format=libtest-json-plus",
  `--cargo-message-format=${MESSAGE_FORMAT}`,
];

export async function planRun(context: AdapterContext, request: RunRequest): Promise<RunSpec[]> {
  const cargo = await cargoTool(context, request);
  const recorder = new Recorder(request.report, request.targets);
  if (request.purpose === "debug") return [await underLldb(request, cargo, jobsFor(request), recorder)];
  const jobs = jobsFor(request).flatMap((job) => (cargo.nextest ? withDocsApart(job) : job));
  const specs: RunSpec[] = [];
  for (const job of jobs) {
    const byNextest = cargo.nextest && (job.kind === "all" || job.kind === "tests");
    const mixed = job.kind === "all" && !byNextest;
    const parts = mixed ? job.chosen : job.chosen.flatMap((part) => partsOfKind(part, job.kind === "docs"));
    specs.push({
      ...(byNextest ? nextestRun(cargo, job, recorder) : await cargoTest(request, cargo, job, recorder)),
      targets: jobs.length > 1 ? parts : undefined,
      notes: cargo.notes,
      // Cargo locks its build folder.
      exclusive: true,
      hidesOutput: true,
    });
  }
  return specs;
}

/** nextest does not run doc tests. */
function withDocsApart(job: Job): Job[] {
  if (job.kind !== "all") return [job];
  const holding = (docs: boolean): Job["chosen"] =>
    job.chosen.filter((part) => partsOfKind(part, docs).length > 0);
  const crates = job.crates.filter(({ target }) => target.docTests);
  const docs: Job = { kind: "docs", crates, chosen: crates.length > 0 ? holding(true) : [], whole: true };
  return [{ ...job, chosen: holding(false) }, docs].filter(({ chosen }) => chosen.length > 0);
}

async function cargoTest(
  request: RunRequest,
  cargo: CargoTool,
  job: Job,
  recorder: Recorder,
): Promise<RunSpec> {
  const libtest = job.kind !== "custom";
  const ours = [...(libtest ? ["--show-output"] : []), ...(await libtestFilter(request, cargo, job))];
  const options = withoutRepeats(["--no-fail-fast", `--message-format=${MESSAGE_FORMAT}`], cargo.buildArgs);
  const timing = libtest && job.kind !== "docs" ? cargo.timing : [];
  const { onLine, onExit } = new CargoTestReader(job, recorder);
  const words = ["test", ...selectorsOf(job), ...options, ...timing, ...cargo.buildArgs];
  return {
    ...cargo.command([...words, "--", ...withoutRepeats(ours, cargo.testArgs), ...cargo.testArgs]),
    // A harness of the project's own may end with any code.
    normalExitCodes: libtest ? [0, 101] : [0, 1, 101],
    onLine,
    onExit,
  };
}

function nextestRun(cargo: CargoTool, job: Job, recorder: Recorder): RunSpec {
  const options = withoutRepeats(NEXTEST_OPTIONS, cargo.cargoArgs);
  const words = [
    "nextest",
    "run",
    ...selectorsOf(job),
    ...options,
    ...nextestFilter(job),
    ...cargo.cargoArgs,
  ];
  const { onLine, onExit } = new NextestReader(job, recorder);
  return {
    ...cargo.command([...words, "--", ...cargo.testArgs], { NEXTEST_EXPERIMENTAL_LIBTEST_JSON: "1" }),
    normalExitCodes: [0, 100, 101],
    onLine,
    onExit,
  };
}

/** Cargo and libtest refuse an option that is given twice. */
function withoutRepeats(ours: string[], theirs: string[]): string[] {
  const optionOf = (arg: string): string | undefined => /^--(?!skip)[\w-]+/.exec(arg)?.[0];
  const given = new Set(theirs.flatMap((arg) => optionOf(arg) ?? []));
  return ours.filter((arg) => !given.has(optionOf(arg) ?? ""));
}
