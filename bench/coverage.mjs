// What coverage costs beside the tool's own run, and how it does on a large suite.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { TOOLS, toolsEnv } from "../scripts/project.mjs";
import { bareMs, sampleProjects } from "./later.mjs";
import { inEditor } from "./measure.mjs";
import { SUITES } from "./measured-suites.mjs";

const LONG_MS = 1_200_000;
const MODULES = Array.from({ length: 10 }, (_, m) => m);

/** The project's own, else one that has pytest-cov. */
function pythonFor(dir) {
  const own = path.join(dir, ".venv", "bin", "python");
  return existsSync(own) ? own : path.join(TOOLS, "python-plugins", "bin", "python");
}

function inEditorWithCoverage(plugin, dir, plan) {
  const options = `{ builtin = { python = { python = ${JSON.stringify(pythonFor(dir))} } } }`;
  const args = { suite: true, coverage: true, adapter: `python:${dir}` };
  return inEditor({ ...plugin, options }, dir, { scenario: "suite", runs: 1, args, ...plan }, undefined, {
    timeout: LONG_MS,
  });
}

/** pytest-cov, plain and by test, beside the plugin. */
export function coverageCost(plugin, dir, scratch) {
  const report = `--cov-report=lcov:${path.join(scratch, "lcov.info")}`;
  const tool = (...flags) => {
    const env = { ...toolsEnv(), COVERAGE_FILE: path.join(scratch, "coverage-data") };
    const began = performance.now();
    const done = spawnSync(pythonFor(dir), ["-m", "pytest", "-q", "--cov", report, ...flags], {
      cwd: dir,
      env,
      stdio: "ignore",
    });
    if (done.status !== 0 && done.status !== 1)
      throw new Error(`pytest --cov exited with ${done.status} in ${dir}`);
    return { run_ms: performance.now() - began };
  };
  return {
    "pytest-cov": () => tool(),
    "the same by test": () => tool("--cov-context=test"),
    ours: () => {
      const { run_ms, stall_ms } = inEditorWithCoverage(plugin, dir);
      return { run_ms: run_ms[0], stall_ms };
    },
  };
}

/** For each other runner, a title and what measures one round. Of two runs the second counts, as the first builds. */
export async function otherCosts(plugin, scratch, only) {
  const projects = await sampleProjects(scratch, only, (name) => SUITES[name]?.needs ?? []);
  return projects.flatMap(({ name, project, file, env: base }) => {
    if (!SUITES[name]) return [];
    const { source, tests, more, modules, tool, mode = "plain", env: own } = SUITES[name];
    project.remove(file);
    if (modules) project.remove("node_modules");
    if (modules) project.link("node_modules", modules);
    project.write({
      ...Object.fromEntries(MODULES.flatMap((m) => [source(m), tests(m)])),
      ...more?.(MODULES, project),
    });
    const env = { ...base, ...own };
    const args = { suite: true, coverage: true };
    const plan = { scenario: "suite", runs: 2, args, lines: { line_ms: [source(0)[0], 6] } };
    const measure = () => {
      const [, tool_ms] = [0, 1].map(() => bareMs(tool, project.root, env));
      const { run_ms, line_tests } = inEditor(plugin, project.root, plan, undefined, { env });
      if (!line_tests) throw new Error(`The plugin measured no coverage with ${name}.`);
      return { tool_ms, ours_ms: run_ms[1], percent: (100 * run_ms[1]) / tool_ms };
    };
    return [[`200 tests with coverage, beside ${name}'s own tool (${mode})`, { [name]: measure }]];
  });
}

export function coverageAtScale(plugin, dir) {
  const lines = { own_line_ms: ["app/m_0.py", 4], shared_line_ms: ["app/shared.py", 4] };
  const {
    run_ms,
    setup_ms: _,
    ...figures
  } = inEditorWithCoverage(plugin, dir, { file: "app/m_0.py", lines });
  return { run_ms: run_ms[0], ...figures };
}
