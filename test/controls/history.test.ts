import { createHash } from "node:crypto";
import path from "node:path";
import { digest } from "../../src/base/atomic-file.ts";
import { ex, find, press, shown, summary } from "../editor/drive.ts";
import { INI } from "../python/support.ts";
import { type Editor, expect, Project, test } from "../support/index.ts";
import { TURN } from "./support.ts";

const named = (name: string, body: string, head = "") => ({
  [`test_${name}.py`]: `import os\n${head}\ndef test_${name}(): assert ${body}\n`,
});

/** Each test's outcomes by their first letters, and its mark. This waits for the marks. */
async function histories(editor: Editor): Promise<string[]> {
  await editor.awaitTask(
    "require('neotest').run.history({ suite = true }, function(tests) probe.tests = tests end)",
  );
  const tests =
    await editor.lua<{ name: string; flaky?: true; outcomes: { status: string }[] }[]>("return probe.tests");
  return Object.values(tests).map(
    ({ name, flaky, outcomes }) =>
      `${name} ${outcomes.map(({ status }) => status[0]).join("")}${flaky ? " flaky" : ""}`,
  );
}

test("a test is flaky if it passed and failed with nothing changed, also across a restart", async ({
  editor,
  project,
}) => {
  project.write({
    ...INI,
    ...named("chance", 'turn("chance") % 2', TURN),
    ...named("code", "near.far.OK", "import near"),
    ...named("data", 'open("answer.json").read() == "1"'),
    ...named("env", '"BREAK" not in os.environ'),
    "near.py": "import far\n",
    "far.py": "OK = False\n",
    "answer.json": "0",
  });
  const runEach = async (...names: string[]) => {
    for (const name of names) await editor.run(`test_${name}.py`);
  };
  await runEach("code", "data", "env");
  project.write({ "far.py": "OK = 1 == 1\n", "answer.json": "1" });
  await runEach("code", "data", "chance");
  await histories(editor);
  await editor.quit();
  await runEach("chance", "env");
  await editor.run("test_env.py", { env: { BREAK: "1" } });
  expect(await histories(editor)).toEqual([
    "test_chance pf flaky",
    "test_code fp",
    "test_data fp",
    "test_env ppf",
  ]);

  await ex(editor, "Neotest summary enter=true");
  await press(editor, "fflaky<CR>");
  await expect.poll(summary(editor)).toMatch(/\n╰╮ ✗ test_chance.py \S+\n ╰─ ✗ test_chance flaky \S+$/);
  await find(editor, "test_chance flaky");
  await press(editor, "H");
  await expect.poll(() => shown(editor, "neotest-history")).toMatch(/^test_chance flaky\n {2}✓ \S+s ✗ \S+s$/);

  project.write(named("chance", "True"));
  await editor.run("test_chance.py");
  expect(await histories(editor)).toContain("test_chance pfp");
  await editor.awaitTask("require('neotest').run.clear()");
  expect(await histories(editor)).toEqual([]);
});

test("an edit that a test is known not to depend on does not hide that it is flaky", async ({
  editor,
  project,
}) => {
  project.write({ ...INI, ...named("chance", 'turn("chance") % 2', TURN), "unrelated.py": "" });
  await editor.run("test_chance.py");
  project.write({ "unrelated.py": "X = 1\n" });
  await editor.run("test_chance.py");
  expect(await histories(editor)).toEqual(["test_chance pf flaky"]);
});

test("the summary sorts by duration, and a long row keeps its status and duration", async ({
  editor,
  project,
}) => {
  const long = `test_${"很长_".repeat(20)}end`;
  project.write({
    ...INI,
    "test_a.py": `import time\ndef test_quick(): pass\ndef ${long}(): time.sleep(0.5)\n`,
  });
  await editor.open("test_a.py");
  await ex(editor, "Neotest summary enter=true");
  await editor.run("test_a.py");
  await expect.poll(editor.screen).toMatch(/✓ test_quick .*\n.*✓ test_很长.*….*end [\d.]+m?s\n/);
  await press(editor, "s");
  await expect.poll(editor.screen).toMatch(/slowest first.*end [\d.]+m?s\n[^\n]*test_quick/s);
  await ex(editor, "Neotest summary sort source");
  await editor.command("vertical resize 30");
  await expect.poll(editor.screen).toMatch(/test_quick .*\n.*….*end [\d.]+m?s\n/);
});

test("a history is bounded, and starts from results and a last run of format version 1", async ({
  editor,
  project,
}) => {
  project.write({ ...INI, ...named("old", "True") });
  const [file, adapter] = [project.path("test_old.py"), `python:${project.root}`];
  const state = new Project(path.join(editor.home, "STATE/nvim/neotest"));
  const results = `results/${digest(adapter)}.json`;
  const folder = createHash("sha256").update(project.root).digest("hex").slice(0, 32);
  state.write({
    [results]: `{"version":1,"adapter":"${adapter}","files":[
{"path":"${file}","positions":[{"id":"${file}::test_old","result":{"status":"failed","duration_ms":2.5,"errors":[{"message":"m","line":2}],"short":"s"}}]}
]}\n`,
    [`last-run/${folder}.json`]: `{"version":1,"id":"${file}::test_old","args":{"adapter":"${adapter}","extra_args":["-x"]}}`,
  });
  await editor.discover();
  const old = {
    status: "failed",
    duration_ms: 2.5,
    errors: [{ message: "m", line: 2 }],
    short: "s",
    stale: true,
  };
  expect((await editor.position("test_old"))?.result).toEqual(old);
  await editor.awaitTask("require('neotest').run.run_last()");
  expect(await histories(editor)).toEqual(["test_old p"]);
  await editor.quit();

  const stored = JSON.parse(state.read(results));
  stored.files[0].positions[0].history = Array(10).fill(["failed", 1, "other", 0]);
  state.write({ [results]: JSON.stringify(stored) });
  await editor.run("test_old.py");
  expect(await histories(editor)).toEqual(["test_old fffffffffp"]);
});
