import path from "node:path";
import { Editor, expect, needs, Project, test } from "../support/index.ts";
import { plugins } from "./checkouts.ts";
import { TRIALS, type Trial } from "./projects.ts";

/** Uses only what upstream has too. Each line is a position's depth, id, range, status and error lines. */
const DRAW = `
  local lines = {}
  for _, adapter in ipairs(probe.client:get_adapters()) do
    local results = probe.client:get_results(adapter)
    for _, node in probe.client:get_position(nil, { adapter = adapter }):iter_nodes() do
      local position, result = node:data(), results[node:data().id] or {}
      local in_file = position.type == "test" or position.type == "namespace"
      local errors = vim.tbl_map(function(error) return error.line or -1 end, position.type == "test" and result.errors or {})
      table.insert(lines, table.concat({
        adapter, #vim.iter(node:iter_parents()):totable(), position.type, position.id, position.name,
        in_file and table.concat(position.range or {}, ",") or "", result.status or "none", table.concat(errors, ","),
      }, " | "))
    end
  end
  probe.drawn = table.concat(lines, "\\n")`;

async function draw(editor: Editor): Promise<string[]> {
  await editor.lua(`probe.drawn = nil; require("nio").run(function() ${DRAW} end)`);
  await expect.poll(() => editor.lua("return probe.drawn ~= nil")).toBe(true);
  const drawn = await editor.lua<string>("return probe.drawn");
  return drawn.replaceAll(editor.project.root, ".").split("\n");
}

/** The tree after discovery, and after each run: the nearest test, its file, and the suite. */
async function walkThrough(editor: Editor, trial: Trial, runtimepath: string[], plugin?: string) {
  await editor.start({ setup: false, runtimepath, plugin, env: trial.env });
  await editor.lua(`${trial.prelude ?? ""}\nprobe.setup({ adapters = { ${trial.adapter} } })`);
  await editor.open(trial.file, { line: trial.line });
  await editor.lua(`require("nio").run(function() probe.client:get_adapters() end)`);
  await expect.poll(() => editor.lua("return probe.started")).toBe(1);
  const trees: Record<string, string[]> = { discovered: await draw(editor) };
  const runs = { nearest: "", file: `vim.fn.expand("%")`, suite: "vim.fn.getcwd()" };
  for (const [index, [name, args]] of Object.entries(runs).entries()) {
    await editor.lua(`require("neotest").run.run(${args})`);
    await expect.poll(() => editor.lua("return #probe.finals")).toBe(index + 1);
    if (name === "suite" && trial.suiteError) await expect.poll(editor.messages).toContain(trial.suiteError);
    else trees[name] = await draw(editor);
  }
  return trees;
}

async function onUpstream(dir: string, trial: Trial, runtimepath: string[], plugin: string) {
  const editor = new Editor(new Project(path.join(dir, "project")), path.join(dir, "home"));
  trial.write(editor.project);
  try {
    return await walkThrough(editor, trial, runtimepath, plugin);
  } finally {
    await editor.quit();
  }
}

/** Upstream drops a result whose id it does not know. Here it becomes a test with no range. */
function withoutAdded(ours: string[], theirs: string[]): string[] {
  const idOf = (line: string) => line.split(" | ")[3];
  const known = new Set(theirs.map(idOf));
  return ours.filter(
    (line) => known.has(idOf(line)) || line.split(" | ")[5] !== "" || !line.includes(" | test | "),
  );
}

/** Upstream gives no status to what lies above a run. Here a parent is always rolled up. */
function withoutRollUp(ours: string[], theirs: string[]): string[] {
  return ours.map((line, index) => {
    const unmarked = line.replace(/ \| (passed|failed|skipped) \| $/, " | none | ");
    const depth = (text = ""): number => Number(text.split(" | ")[1]);
    return theirs[index] === unmarked && depth(ours[index + 1]) > depth(line) ? unmarked : line;
  });
}

test.for(Object.keys(TRIALS))(
  "%s gives the same tree and statuses as on upstream",
  async (name, { editor, project, scratch, skip, annotate }) => {
    const trial = TRIALS[name] as Trial;
    needs(skip, ...trial.needs);
    const [upstream, ...runtimepath] = plugins(
      skip,
      "neotest",
      "nvim-nio",
      "plenary.nvim",
      "parsers",
      ...trial.checkouts,
    ) as [string];
    trial.write(project);
    const [ours, theirs] = await Promise.all([
      walkThrough(editor, trial, runtimepath),
      onUpstream(path.join(scratch, "upstream"), trial, runtimepath, upstream),
    ]);
    // On a busy machine a build may be reported as slow.
    const complaints = (await editor.messages()).match(/^neotest: (?!.* has been in ).*/gm) ?? [];
    expect(complaints).toEqual(trial.suiteError ? [expect.stringContaining(trial.suiteError)] : []);

    for (const step of ["file", "suite"].filter((one) => ours[one])) {
      ours[step] = withoutAdded(ours[step] as string[], theirs[step] as string[]);
    }
    for (const step of ["nearest", "file"]) {
      ours[step] = withoutRollUp(ours[step] as string[], theirs[step] as string[]);
    }
    expect(ours).toEqual(theirs);
    const tests = ((ours.suite ?? ours.file) as string[]).filter((line) => line.includes(" | test | "));
    const count = (status: string): number => tests.filter((line) => line.includes(` | ${status} | `)).length;
    expect(count("passed")).toBeGreaterThan(0);
    expect(count("failed")).toBeGreaterThan(0);
    await annotate(`${count("passed")} passed, ${count("failed")} failed, ${count("skipped")} skipped`);
  },
);
