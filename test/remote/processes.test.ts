import { readdirSync } from "node:fs";
import { startPiped } from "../../src/run/processes/launch.ts";
import type { Launcher } from "../../src/run/types.ts";
import { expect, isAlive } from "../support/index.ts";
import { ENVIRONMENT, openHost, piped } from "./open-host.ts";
import { test } from "./remote-hosts.ts";

const HANG = "sleep 300 & echo $! >draft; mv draft pid; wait";

test("a runner's death is its own, and a daemon that it leaves does not hold up the run", async ({
  project,
}) => {
  const { start } = openHost(project, { exec: ["env"], path_mappings: [] });
  const running = await start(
    '(until [ -e go ] || [ ! -d "$PWD" ]; do sleep 0.1; done) & echo last; kill -KILL $$',
    { launch: piped },
  );
  expect(await running.ended).toEqual({ code: 137 });
  expect(running.output()).toBe("last\n");
  project.write({ go: "" });
});

for (const args of [["-T"], ["-tt"]]) {
  test(`typed lines and CTRL-D reach the runner, with ssh ${args}`, async ({ project, sshd }) => {
    const typed = await openHost(project, sshd.remote(...args)).start("echo ready; cat >typed");
    await expect.poll(typed.output).toBe("ready\n");
    typed.write("one \\ two\r\x04");
    expect(await typed.ended).toEqual({ code: 0 });
    expect(project.read("typed")).toBe("one \\ two\n");
  });
}

test("a strategy may give the client no input", async ({ project }) => {
  const { start } = openHost(project, { exec: ["env"], path_mappings: [] });
  const launch: Launcher = (command, onOutput) => {
    const client = startPiped(command, ENVIRONMENT, onOutput, onOutput);
    client.stdin.end();
    return { ...client, write: () => {} };
  };
  const deaf = await start("cat; sleep 0.5; echo done", { launch });
  expect([await deaf.ended, deaf.output()]).toEqual([{ code: 0 }, "done\n"]);
});

test("over SSH a large run arrives whole, and stopping ends a helper", async ({ project, sshd }) => {
  const { host, start } = openHost(project, sshd.remote());
  const file = host.writeFile("big", "x".repeat(150_000));
  const running = await start("", {
    command: ["sh", "-c", 'wc -c <"$0"; echo $#', file, ...Array(5000).fill("argument")],
  });
  expect([await running.ended, running.output()]).toEqual([{ code: 0 }, "150000\n5000\n"]);

  const helper = host.exec({
    command: ["sh", "-c", HANG],
    cwd: project.root,
  });
  await expect.poll(() => project.has("pid")).toBe(true);
  host.abort();
  await expect(helper).rejects.toThrow("stopped");
  await expect.poll(() => isAlive(Number(project.read("pid")))).toBe(false);
  await expect.poll(sshd.leftovers).toEqual([]);
  expect(readdirSync(project.root)).toEqual(["pid"]);
});

// Docker sends a remote process no signal when its client goes, so each of these must do by itself.
for (const cause of ["its input", "the run's other connection"]) {
  test(`a remote process ends with ${cause}`, async ({ project }) => {
    const { host, start } = openHost(project, { exec: ["env"], path_mappings: [] });
    let client: ReturnType<typeof startPiped> | undefined;
    const launch: Launcher = (command, onOutput) => {
      client = startPiped(command, ENVIRONMENT, onOutput, onOutput);
      return client;
    };
    const running = await start(HANG, { launch });
    await expect.poll(() => project.has("pid")).toBe(true);
    if (cause === "its input") client?.stdin.end();
    else host.abort();
    expect((await running.ended).lost).toContain("was lost during the run");
    expect(isAlive(Number(project.read("pid")))).toBe(false);
  });
}
