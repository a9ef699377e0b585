// Turns on the project's coverage provider from inside Vitest, where a missing one is no reason for a prompt.
const { mkdirSync, readFileSync, realpathSync, writeFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const path = require("node:path");
const { v8Key, wholeRange } = require("./coverage-counters.cjs");
const { feed, guarded, v8RangesIn } = require("./coverage-feed.cjs");
const { lineGauge, statementGauge } = require("./coverage-v8.cjs");
const { emit, plan } = require("./events.cjs");
const internals = require("./vitest-internals.cjs");

/** Such a fixture is set up during the first test that uses it. */
const SHARED_FIXTURE = /\bscope["']?\s*:\s*["'](file|worker)["']/;

const filesOf = (map) => map.files().map((file) => map.fileCoverageFor(file).data);

function resolveFrom(starts, name) {
  for (const start of starts) {
    try {
      return createRequire(start).resolve(name);
    } catch {
      // The next may have it.
    }
  }
  return undefined;
}

async function measure(vitest) {
  const { provider: name = "v8", enabled } = vitest.config.coverage;
  const wanted = `@vitest/coverage-${name}`;
  const starts = [internals.distUrl(vitest, "index.js"), path.join(vitest.config.root, "package.json")];
  const home = resolveFrom(starts, `${wanted}/package.json`);
  if (!home && name !== "custom") {
    const { version } = createRequire(starts[0])("vitest/package.json");
    const message = `Coverage needs ${wanted}, so the tests run without it. Install ${wanted}@${version} as a development dependency.`;
    return emit({ event: "no_coverage", message });
  }
  const provider = await internals.enableCoverage(vitest);
  const options = vitest.config.coverage;
  const checked = (enabled || plan.coverage.thresholds) && options.thresholds;
  Object.assign(options, {
    reporter: [],
    thresholds: checked ? { ...checked, autoUpdate: false } : undefined,
  });

  const merger = name === "v8" && provider.convertCoverage && resolveFrom([home], "@bcoe/v8-coverage");
  if (merger || name === "istanbul")
    for (const [number, project] of vitest.projects.entries()) record(vitest, project, number, merger);
  const deliver = delivery(vitest, provider, merger ? gaugeScripts(vitest, provider) : undefined);
  const generate = provider.generateCoverage?.bind(provider);
  if (generate) {
    provider.generateCoverage = async (...args) => {
      const map = await generate(...args);
      await guarded(() => deliver(filesOf(map)));
      return map;
    };
    return;
  }
  // Vitest 1 shows its result only to reporters.
  const report = require.resolve("./coverage-report.cjs");
  require(report).deliver = deliver;
  Object.assign(options, { reporter: [[report, {}]], reportOnFailure: true });
}

/** Gives the project a runner that extends the one it had. */
function record(vitest, project, number, merger) {
  const { config } = project;
  if (config.browser?.enabled) return;
  const { dir } = plan.coverage;
  const isolated =
    /^vm/.test(config.pool) || (config.poolOptions?.[config.pool]?.isolate ?? config.isolate) !== false;
  const [name, from] = config.runner ? ["default", config.runner] : internals.defaultRunner(vitest);
  const extension = JSON.stringify(path.join(__dirname, "vitest-coverage-runner.cjs"));
  const settings = JSON.stringify({ dir, merger, shared: !isolated });
  mkdirSync(dir, { recursive: true });
  const file = path.join(realpathSync(dir), `runner-${number}.mjs`).replaceAll(path.sep, "/");
  const lines = [
    'import { createRequire } from "node:module";',
    `import { ${name} as Runner } from ${JSON.stringify(from)};`,
    `export default createRequire(${extension})(${extension}).recording(Runner, globalThis, ${settings});`,
  ];
  writeFileSync(file, lines.join("\n"));
  config.runner = file;
  internals.allowFile(project, file);
}

/** Each time that the V8 provider converts scripts, it is also made to tell how. */
function gaugeScripts(vitest, provider) {
  const byStatement =
    Number.parseInt(vitest.version, 10) >= 4 || provider.options.experimentalAstAwareRemapping;
  const convert = provider.convertCoverage.bind(provider);
  const gauges = new Map();
  let ranges;
  provider.convertCoverage = async (coverage, ...where) => {
    await guarded(async () => {
      ranges ??= v8RangesIn(plan.coverage.dir);
      for (const script of coverage.result) {
        const key = script.url.startsWith("file://") && v8Key(script.url, wholeRange(script)?.endOffset);
        if (!ranges.has(key) || gauges.has(key)) continue;
        const probe = async (functions) =>
          filesOf(await convert({ result: [{ ...script, functions }] }, ...where));
        gauges.set(key, await (byStatement ? statementGauge : lineGauge)(ranges.get(key), probe));
      }
    });
    return convert(coverage, ...where);
  };
  return gauges;
}

function delivery(vitest, provider, gauges) {
  const sharing = new Map();
  const sharesFixture = (file) => {
    if (!sharing.has(file)) sharing.set(file, SHARED_FIXTURE.test(readFileSync(file, "utf8")));
    return sharing.get(file);
  };
  const revise = ({ file, slices }) => {
    if (internals.importedBy(vitest, file).some(sharesFixture)) for (const slice of slices) slice.wide = true;
  };
  const mapsOf = (id) => internals.sourceMapsOf(vitest, provider, id);
  return (files) => feed(plan.coverage.dir, files, { gauges, mapsOf, revise });
}

exports.measureCoverage = (vitest) => guarded(() => measure(vitest));
