// A later run of one test with each built-in runner, beside the bare runner.
import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";
import { BUNDLE_OPTIONS, ROOT, TOOLS, toolsEnv } from "../scripts/project.mjs";
import { inEditor, median, PAUSE_MS } from "./measure.mjs";

const RUNS = 4;

/** What one would type to run the passing test of each project in test/samples. */
const BARE = {
  python: "python3 -m pytest test_a.py::test_passes",
  vitest: "node_modules/.bin/vitest run a.test.ts -t passes",
  jest: "node_modules/.bin/jest a.test.js -t passes",
  mocha: "node_modules/.bin/mocha a.test.js -f passes",
  node: "node --test --test-name-pattern=passes a.test.js",
  playwright: "node_modules/.bin/playwright test a.test.js:3",
  go: "go test -count=1 -run ^TestPasses$",
  cargo: "cargo test --lib -- --exact passes",
  gradle: "gradle cleanTest test --tests SumTest.passes",
  maven: "mvn test -Dtest=SumTest#passes",
  rspec: "rspec spec/a_spec.rb:2",
  phpunit: "phpunit --filter testPasses tests/SumTest.php",
};

async function loadSamples(scratch) {
  const outfile = path.join(scratch, "samples.cjs");
  const contents = [
    'export { Project } from "./support/project.ts"; export { which } from "./support/tools.ts";',
    ...Object.keys(BARE).map((name) => `export { default as ${name} } from "./samples/${name}.ts";`),
  ].join("\n");
  const define = { "import.meta.dirname": JSON.stringify(path.join(ROOT, "test/support")) };
  await build({
    ...BUNDLE_OPTIONS,
    stdin: { contents, resolveDir: path.join(ROOT, "test") },
    define,
    outfile,
  });
  return createRequire(import.meta.url)(outfile);
}

export function bareMs(command, cwd, env) {
  const [program, ...args] = command.split(" ");
  const began = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, env: { ...toolsEnv(), ...env } });
  if (status !== 0) throw new Error(`${command} exited with ${status}:\n${stdout}${stderr}`);
  return performance.now() - began;
}

/** The sample project of each runner that is asked for and installed, written under `scratch`. */
export async function sampleProjects(scratch, only, moreNeeds = () => []) {
  const unknown = only.find((name) => !Object.hasOwn(BARE, name));
  if (unknown) throw new Error(`--runner takes ${Object.keys(BARE).join(", ")}, not ${unknown}`);
  const { Project, which, ...samples } = await loadSamples(scratch);
  return (only.length > 0 ? only : Object.keys(BARE)).flatMap((name) => {
    const { needs, write, file, start } = samples[name];
    const missing = [...needs, ...moreNeeds(name)].find((tool) => !which(tool));
    if (missing) console.log(`${name} is left out: it needs ${missing}`);
    if (missing) return [];
    const project = new Project(mkdtempSync(path.join(scratch, `${name}-`)));
    write(project);
    // People keep Gradle's daemon. This one ends by itself.
    if (name === "gradle") project.write({ "gradle.properties": "org.gradle.daemon.idletimeout=15000\n" });
    // The samples tune the build tools' JVMs for the test suite's sake, which few people do.
    const untuned = { MAVEN_OPTS: undefined, GRADLE_OPTS: undefined };
    const env = { GOCACHE: path.join(TOOLS, "go-cache"), ...start?.env, ...untuned };
    return { name, project, file, env };
  });
}

/** For each runner that is installed, its name and what measures one round. */
export async function laterRuns(plugin, scratch, only) {
  return (await sampleProjects(scratch, only)).map(({ name, project, file, env }) => {
    const later = (times) => median(times.slice(1));
    const measure = () => {
      const bare_ms = later(Array.from({ length: RUNS }, () => bareMs(BARE[name], project.root, env)));
      const plan = { scenario: "later", file, runs: RUNS, pause_ms: PAUSE_MS };
      const ours_ms = later(
        inEditor(plugin, project.root, plan, undefined, { script: "later.lua", env }).run_ms,
      );
      return { bare_ms, ours_ms, more_ms: ours_ms - bare_ms, percent: (100 * ours_ms) / bare_ms };
    };
    return [name, measure];
  });
}
