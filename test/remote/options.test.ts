import { chmodSync } from "node:fs";
import python from "../samples/python.ts";
import { expect, isAlive, needs, PATH, test } from "../support/index.ts";
import { held } from "../support/latch.ts";
import { asLua, mappingsOf, REMOTE_ROOT, sandbox } from "./remote-hosts.ts";

/** A client that only says which table chose it. */
const naming = (source: string) => ({ exec: ["sh", "-c", `echo from ${source}; exit 1`] });

test("a run's table outranks the adapter's, the project's and the global one", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "pytest");
  const folders = ["global", "project", "adapter", "local"];
  for (const name of folders)
    project.write({
      [`${name}/pytest.ini`]: "[pytest]\n",
      [`${name}/test_${name}.py`]: "def test_a(): pass\n",
    });
  const projects = {
    [project.path("project")]: { remote: naming("project") },
    [project.path("adapter")]: {
      remote: naming("project"),
      builtin: { python: { remote: naming("adapter") } },
    },
    [project.path("local")]: { remote: false },
  };
  await editor.start({ setup: asLua({ remote: naming("global"), projects }) });
  for (const name of folders) await editor.run(project.path(name, `test_${name}.py`));
  const file = project.path("adapter/test_adapter.py");
  await editor.run(file, { remote: naming("run") });
  await editor.run(file, { remote: { docker: "a", ssh: "b" } });

  const messages = await editor.messages();
  expect(messages.match(/from \w+/g)).toEqual(["from global", "from project", "from adapter", "from run"]);
  expect(messages).toContain("The run's remote sets docker and ssh");
  const reported = (await editor.rows()).filter(({ type, result }) => type === "file" && result);
  expect(reported.map(({ name, result }) => [name, result?.status])).toEqual([["test_local.py", "passed"]]);
});

test("`why` shows a readable command, and ~ is the home folder", async ({
  editor,
  project,
  scratch,
  skip,
}) => {
  needs(skip, "bwrap", "pytest");
  python.write(project);
  const remote = {
    exec: sandbox(project),
    path_mappings: [{ local_root: "~/project/", remote_root: REMOTE_ROOT }],
  };
  await editor.start({ setup: asLua({ remote }), env: { HOME: scratch } });
  const { commands } = await editor.host<{ commands: { command: string }[] }>("explain", {
    path: project.path(python.file),
  });
  expect(commands[0]?.command).toMatch(
    /^bwrap .* sh -c 'cd .*\/srv\/far app.* && \S+python3 \S+neotest_main.py pytest test_a.py -p [\w -]+'$/,
  );
});

test("a client that hangs on inspect can be stopped, and one that refuses it leaves the paths", async ({
  editor,
  project,
  skip,
}) => {
  needs(skip, "pytest");
  python.write(project);
  project.write({
    "bin/docker": `
      #!/bin/sh
      [ "$1" = exec ] && shift 3 && exec "$@"
      [ -e inspect.held ] && echo Forbidden >&2 && exit 1
      echo $$ >draft && mv draft inspect.held && exec sleep 300`,
  });
  chmodSync(project.path("bin/docker"), 0o755);
  const env = { PATH: `${project.path("bin")}:${PATH}`, DOCKER_HOST: `unix://${project.path("none")}` };
  await editor.start({ setup: asLua({ remote: { docker: "web" } }), env });
  const stopped = editor.run(project.path(python.file));
  const client = await held(project, "inspect");
  await editor.lua("require('neotest').run.stop(...)", project.path(python.file));
  await stopped;
  await expect.poll(() => isAlive(client)).toBe(false);

  await editor.run(project.path(python.file));
  expect([await editor.tree(), await editor.messages()]).toEqual([python.tree, ""]);
});

test("Lua adapters can translate paths", async ({ editor, project }) => {
  const path_mappings = [...mappingsOf(project), { local_root: project.path("lib"), remote_root: "/lib/" }];
  const projects = { [project.path("local")]: { remote: false } };
  await editor.start({ setup: asLua({ remote: { exec: ["env"], path_mappings }, projects }) });
  const call = (name: string, ...args: unknown[]) =>
    editor.lua(`return require("neotest.lib.remote").${name}(...)`, ...args);

  expect(await call("to_remote", project.path("library/a"))).toBe(`${REMOTE_ROOT}/library/a`);
  expect(await call("to_remote", project.path("lib/a"))).toBe("/lib/a");
  expect(await call("to_remote", project.path("local/a"))).toBe(project.path("local/a"));
  expect(await call("to_remote", project.path("a"), { remote: false })).toBe(project.path("a"));
  expect(await call("to_local", "/lib/a")).toBe(project.path("lib/a"));
  expect(await call("to_local", "/library")).toBe("/library");
  expect(await call("to_local", "/lib/a", { root: project.path("local") })).toBe("/lib/a");
});
