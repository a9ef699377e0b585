import { connect } from "node:net";
import { onTestFinished } from "vitest";
import { DapClient } from "../debug/dap-client.ts";
import { startDebugging, stopAt } from "../debug/hand-over.ts";
import sample from "../samples/rspec.ts";
import { expect, needs, which } from "../support/index.ts";
import { test } from "./support.ts";

test("rdbg stops at a breakpoint, and the results show", async ({ editor, project, skip }) => {
  needs(skip, which("rdbg3.1") ?? "rdbg");
  sample.write(project);
  project.write({ Gemfile: 'gem "rspec"\n' });
  const [configuration, run] = await startDebugging(editor, sample.file, "ruby");
  const socket = connect(configuration.port, configuration.server).on("error", () => {});
  onTestFinished(() => void socket.destroy());

  const [path, { line }] = [project.path(sample.file), sample.failing];
  const { frame, resume } = await stopAt(new DapClient(socket, socket), configuration, path, line);
  expect(frame).toMatchObject({ source: { path }, line });
  await resume();
  await run;
  expect(await editor.tree()).toBe(sample.tree);
  expect(await editor.messages()).toBe("");
});
