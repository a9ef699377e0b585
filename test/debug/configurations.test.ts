// The configurations that the adapters give, against the real debug adapters. A small client takes nvim-dap's place.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { onTestFinished } from "vitest";
import { test } from "../remote/engine.ts";
import go from "../samples/go.ts";
import python from "../samples/python.ts";
import { type Editor, expect, needs, PATH } from "../support/index.ts";
import type { Sample } from "../support/sample.ts";
import { DapClient } from "./dap-client.ts";
import { COLD_BUILD, DEBUGPY, remotePython } from "./setups.ts";

/** Keeps the configuration for the test, which says when the session has ended and what it printed. */
const HAND_OVER = `
  package.loaded.dap = { adapters = { python = {}, go = {} } }
  package.loaded["neotest.client.strategies.dap"] = function(spec)
    probe.configuration = vim.tbl_extend("keep", spec.strategy, { env = spec.env, cwd = spec.cwd })
    local path = vim.fn.tempname()
    return {
      output = function() return path end,
      stop = function() end,
      result = function()
        local code, output = require("neotest.task").await(function(resume) probe.finish = resume end)
        local file = assert(io.open(path, "wb"))
        file:write(output)
        file:close()
        return code
      end,
    }
  end`;

function started(program: string, args: string[], env = {}, cwd?: string): ChildProcess {
  const child = spawn(program, args, {
    env: { ...process.env, PATH, ...env },
    cwd,
    stdio: ["pipe", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill());
  return child;
}

function overPipes(program: string, args: string[], env = {}, cwd?: string): DapClient {
  const { stdout, stdin } = started(program, args, env, cwd);
  return new DapClient(stdout as never, stdin as never);
}

async function delve(): Promise<DapClient> {
  const [greeting] = await once(started("dlv", ["dap", "--listen", "127.0.0.1:0"]).stdout as never, "data");
  const socket = connect(Number(/:(\d+)\s/.exec(String(greeting))?.[1]), "127.0.0.1").on("error", () => {});
  return new DapClient(socket, socket);
}

async function relayed(editor: Editor, env = {}): Promise<DapClient> {
  const { command, args, options } = await editor.lua<{
    command: string;
    args: string[];
    options: { cwd: string };
  }>("return package.loaded.dap.adapters[probe.configuration.type]");
  return overPipes(command, args, env, options.cwd);
}

const CASES = [
  {
    name: "pytest with debugpy",
    sample: python,
    tool: DEBUGPY,
    open: () => overPipes(DEBUGPY, ["-m", "debugpy.adapter"]),
  },
  { name: "Go with Delve", sample: go, tool: "dlv", open: delve },
  { name: "remote pytest with debugpy", sample: python, tool: "bwrap", open: relayed, setup: remotePython },
];

async function debugToTheEnd(
  editor: Editor,
  sample: Sample,
  open: (editor: Editor) => DapClient | Promise<DapClient>,
) {
  const { project } = editor;
  await editor.lua(HAND_OVER);
  const run = editor.run(sample.file, { strategy: "dap" });
  await expect
    .poll(async () => (await editor.messages()) || editor.lua("return probe.finish ~= nil"), COLD_BUILD)
    .toBe(true);
  const configuration = await editor.lua<{ request: string; type: string }>("return probe.configuration");

  const client = await open(editor);
  const { exceptionBreakpointFilters = [] } = await client.request("initialize", {
    adapterID: "test",
    linesStartAt1: true,
    columnsStartAt1: true,
    pathFormat: "path",
  });
  const launched = client.request(configuration.request, configuration);
  await expect.poll(() => client.events.has("initialized")).toBe(true);
  const place = { source: { path: project.path(sample.file) }, line: sample.failing.line };
  await client.request("setBreakpoints", { source: place.source, breakpoints: [{ line: place.line }] });
  // nvim-dap turns on the filters that the adapter marks as default.
  const filters = exceptionBreakpointFilters.flatMap((entry) => (entry.default ? entry.filter : []));
  await client.request("setExceptionBreakpoints", { filters });
  await Promise.all([client.request("configurationDone"), launched]);

  await expect.poll(() => client.events.get("stopped")).toMatchObject({ reason: "breakpoint" });
  const { threadId } = client.events.get("stopped");
  expect((await client.request("stackTrace", { threadId })).stackFrames[0]).toMatchObject(place);
  expect((await editor.position(sample.failing.name))?.running).toBe(true);
  await client.request("setBreakpoints", { source: place.source, breakpoints: [] });
  await client.request("continue", { threadId });
  await expect.poll(() => client.events.has("terminated")).toBe(true);
  await editor.lua("probe.finish(...)", client.events.get("exited")?.exitCode ?? 0, client.output);

  await run;
  expect(await editor.tree()).toBe(sample.tree);
  expect(await editor.output(sample.failing.name)).toContain("from the test");
  expect(await editor.messages()).toBe("");
}

test.for(CASES)(
  "$name stops at a breakpoint, and the results show",
  async (given, { editor, project, skip }) => {
    const { sample, tool, open, setup } = given;
    needs(skip, tool, DEBUGPY, ...sample.needs);
    sample.write(project);
    await editor.start({ setup: setup?.(project) });
    await debugToTheEnd(editor, sample, open);
  },
);

test("pytest in a container stops at a breakpoint, by its mounts", async ({ engine, editor, project }) => {
  python.write(project);
  project.write({ "compose.yaml": engine.composeFile([".:/app"]) });
  await engine.docker("compose", "up", "--detach");
  await editor.start({ setup: '{ remote = { compose = "app" } }', env: engine.env });
  await debugToTheEnd(editor, python, () => relayed(editor, engine.env));
});
