import path from "node:path";
import { foldersUpFrom } from "../../../base/paths.ts";
import { type CommandLine, parseArguments } from "../../families/javascript/command-line.ts";
import { programName } from "../../families/javascript/invocations.ts";
import { dependsOn, manifestAt } from "../../families/javascript/manifest.ts";
import type { PlannerInput, PlannerOutput } from "../../families/javascript/plan.ts";

const TOOLS = ["c8", "nyc"];
/** The flags of c8 and nyc that choose what is measured, as opposed to those for reports and thresholds. */
const MEASURING = /^(a|all|n|include|x|exclude\w*|e|extension|src|i|require|c|config|nycrcPath)$/;
const GRAMMAR = { aliases: {}, switches: /^(a|all|100|checkCoverage)$/ } as CommandLine;

/** Puts the project's coverage tool in front of Mocha: the script's tool, else the one that the package lists. */
export async function measuring(input: PlannerInput): Promise<Pick<PlannerOutput, "before" | "lcov">> {
  const { context, request, projectTargets, reportFile } = input;
  const { coverage, machine, root } = request;
  if (!coverage) return {};
  if (!input.hooked) {
    coverage.unavailable("Mocha's coverage is not measured without the hook.");
    return {};
  }
  const [observer = "", ...words] = projectTargets.project.invocation?.observer ?? [];
  const scripted = TOOLS.filter((tool) => tool === programName(observer));
  const listed = TOOLS.filter((tool) => dependsOn(manifestAt(context.files, root), tool));
  const program = await machine.which(
    [...scripted, ...listed, ...TOOLS].flatMap((tool) =>
      foldersUpFrom(root).map((dir) => path.join(dir, "node_modules", ".bin", tool)),
    ),
  );
  if (!program) {
    coverage.unavailable("Mocha measures no coverage by itself. Run `npm install --save-dev c8`.");
    return {};
  }
  const flags = parseArguments(scripted.length > 0 ? words : [], GRAMMAR).flags;
  const dir = `${reportFile}.coverage`;
  const before = [
    program,
    ...flags.flatMap((flag) => (MEASURING.test(flag.name) ? flag.words : [])),
    ...["--reporter=lcovonly", `--report-dir=${dir}`, `--temp-directory=${path.join(dir, "raw")}`],
    ...(programName(program) === "nyc" ? [`--temp-dir=${path.join(dir, "raw")}`, "--cache=false"] : []),
    "--check-coverage=false",
  ];
  return { before, lcov: path.join(dir, "lcov.info") };
}
