import { startWith, writeMaths } from "../compat/support.ts";
import python from "../samples/python.ts";
import { type Editor, expect, Project } from "../support/index.ts";
import { HOLD, held } from "../support/latch.ts";
import { test } from "./engine.ts";
import { forgetResults, outcomes } from "./outcomes.ts";
import { asLua } from "./remote-hosts.ts";

/** Says where it ran, in a form that is not translated. */
const WHERE = `
  import os
  def test_where():
      print("ran in", os.getcwd().replace("/", "|"), "as", os.getuid(), os.environ.get("SAYS"), end=".")
      assert __file__ is None`;

async function where(
  editor: Editor,
  file: string,
  remote?: object,
  cwd?: string,
): Promise<string | undefined> {
  await editor.host("clear");
  await editor.run(editor.project.path(file), remote && { remote, ...(cwd && { cwd }) });
  expect(await editor.messages()).toBe("");
  const output = await editor.output("test_where");
  return /ran in (.*?)\./.exec(output.slice(output.lastIndexOf("ran in")))?.[1]?.replaceAll("|", "/");
}

async function refusal(editor: Editor, file: string, remote?: object): Promise<string> {
  await editor.run(editor.project.path(file), remote && { remote });
  const messages = await editor.messages();
  await editor.lua("probe.messages = {}");
  return messages;
}

async function why(editor: Editor, file: string) {
  type Explanation = { commands: { command: string; notes: string[] }[] };
  return (await editor.host<Explanation>("explain", { path: editor.project.path(file) })).commands[0];
}

test("a Compose service needs no mappings, and can be stopped", async ({ engine, editor, project }) => {
  python.write(project);
  project.write({
    "compose.yaml": engine.composeFile([".:/srv/far app"]),
    "test_held.py": `${HOLD}\ndef test_first(): pass\ndef test_held(): hold("a")\n`,
  });
  await engine.docker("compose", "up", "--detach");
  await editor.start({ setup: asLua({ remote: { compose: "app" } }), env: engine.env });
  await editor.discover();
  await editor.run(project.path(python.file), { remote: false });
  const local = await outcomes(editor);
  await forgetResults(editor);
  await editor.run(project.path(python.file));
  expect(await editor.tree()).toContain(python.tree);
  expect(await outcomes(editor)).toEqual(local);
  const planned = await why(editor, python.file);
  expect(planned?.command).toMatch(/^docker compose exec -T app sh -c .*\/srv\/far app/);
  expect(planned?.notes).toContain(`By the mounts, ${project.root} is /srv/far app`);

  const inside = (...command: string[]) => engine.docker("exec", "project-app-1", ...command);
  const onlyTheFirst = "· test_held.py\n  ✓ test_first\n  · test_held";
  const hold = async () => {
    await editor.lua("require('neotest').run.run(...)", project.path("test_held.py"));
    await held(project, "a");
    project.remove("a.held");
    await expect.poll(editor.tree).toContain("✓ test_first");
  };
  await hold();
  expect(await inside("ps", "-eo", "args")).toContain("neotest_main.py pytest");
  await editor.lua("require('neotest').run.stop(...)", project.path("test_held.py"));
  await expect.poll(editor.tree).toContain(onlyTheFirst);
  await expect.poll(() => inside("ps", "-eo", "stat,args"), { interval: 300 }).not.toContain("neotest");
  expect(await inside("ls", "/tmp")).not.toContain("neotest");
  expect(await editor.messages()).toBe("");

  await hold();
  await engine.docker("compose", "stop");
  await expect.poll(editor.messages).toContain("The connection to the Compose service app was lost");
  await expect.poll(editor.tree).toContain(onlyTheFirst);
  await forgetResults(editor);
  expect(await refusal(editor, python.file)).toContain('service "app" is not running');
  expect(await refusal(editor, python.file, { compose: "nope" })).toMatch(/Could not reach .*nope/);
  expect(await refusal(editor, python.file, { docker: "project-app-1" })).toContain("Could not reach");
  expect(await editor.tree()).not.toMatch(/[✓✗]/);
});

test("Compose's own arguments choose the project and the replica", async ({ engine, editor, project }) => {
  project.write({ "pytest.ini": "[pytest]\n", "test_a.py": WHERE });
  const args = ["-f", "ops/ci.yml", "-p", "ci"];
  for (const [index, folder] of ["/first", "/second"].entries()) {
    project.write({ "ops/ci.yml": engine.composeFile([`..:${folder}`], { scale: index + 1 }) });
    await engine.docker("compose", ...args, "up", "--detach", "--no-recreate");
  }
  await editor.start({ env: engine.env });
  expect(await where(editor, "test_a.py", { compose: "app", args })).toBe("/first as 0 None");
  const second = { compose: "app", args: [...args, "--index", 2, "-u", "dev"] };
  expect(await where(editor, "test_a.py", second)).toBe("/second as 1234 None");
});

test("the project is found however it is mounted", async ({ engine, editor, project, scratch }) => {
  const file = "api/tests/test_a.py";
  project.write({ "api/pytest.ini": "[pytest]\n", [file]: WHERE, "api/data/a": "" });
  new Project(scratch).link("link", project.root);
  const [api, tests] = [project.path("api"), project.path("api/tests")];
  await engine.docker("volume", "create", "-o", "type=none", "-o", "o=bind", "-o", `device=${api}`, "folder");
  const layouts: Record<string, [remoteRoot: string, ...volumes: string[]]> = {
    above: ["/repo/api", `${scratch}/link:/repo`, `${tests}:/again`, "cache:/repo/api/data"],
    parts: ["/code", `${tests}:/code/tests`, `${api}/data:/var/lib/data`],
    same: [api, `${api}:/app`, `${project.root}:${project.root}`],
    volume: ["/app", "folder:/app"],
  };
  await editor.start({ env: engine.env });
  for (const [name, [remoteRoot, ...volumes]] of Object.entries(layouts)) {
    await engine.run(name, ...volumes.flatMap((volume) => ["-v", volume]));
    expect(await where(editor, file, { docker: name }), name).toBe(`${remoteRoot} as 0 None`);
    expect((await editor.position("test_where"))?.result?.errors?.[0]?.line, name).toBe(3);
  }

  await engine.run("renamed", "-v", `${tests}:/code`);
  expect(await refusal(editor, file, { docker: "renamed" })).toContain(
    `${api} lies outside the container's bind mounts (${tests}`,
  );
  expect(await where(editor, file, { docker: "renamed" }, tests)).toBe("/code as 0 None");

  await engine.run("copy", "-v", `${api}/data:/app/data`, "-v", "code:/app");
  expect(await refusal(editor, file, { docker: "copy" })).toContain(
    `${api} is not in the container copy: no bind mount holds it. ` +
      "Mount it, or set remote.path_mappings to where its copy is.",
  );
  await engine.docker("exec", "copy", "mkdir", "-p", project.root);
  for (const folder of [project.root, "/app"]) await engine.docker("cp", api, `copy:${folder}`);
  expect(await where(editor, file, { docker: "copy" })).toBe(`${api} as 0 None`);
  const path_mappings = [{ local_root: api, remote_root: "/app/api" }];
  expect(await where(editor, file, { docker: "copy", path_mappings })).toBe("/app/api as 0 None");
});

test("a dev container is entered as its config says", async ({ engine, editor, project, scratch }) => {
  const [file, config] = ["api/test_a.py", ".devcontainer/devcontainer.json"];
  project.write({
    "api/pytest.ini": "[pytest]\n",
    [file]: WHERE,
    "home/.bash_profile": "echo Welcome; export SAYS=profile PATH=/usr/bin",
    [config]: '// With a comment\n{ "image": "any", }',
    ".devcontainer/other/devcontainer.json": "{}",
  });
  const start = (name: string, folder: string, configFile: string, metadata: object[]) =>
    engine.run(
      name,
      ...["--mount", `type=bind,source=${project.root},target=/workspaces/${name}`, "--read-only"],
      ...["-v", `${project.path("home")}:/home/dev`, "--tmpfs", "/tmp", "-e", "HOME=/home/dev"],
      ...[
        "-l",
        `devcontainer.local_folder=${folder}`,
        "-l",
        `devcontainer.config_file=${folder}/${configFile}`,
      ],
      ...["-l", `devcontainer.metadata=${JSON.stringify(metadata)}`],
    );
  await editor.start({
    setup: asLua({ remote: { devcontainer: true } }),
    env: { ...engine.env, KEY: "s3cret" },
  });
  expect(await refusal(editor, file)).toContain(`No dev container is running for ${project.path("api")}.`);

  await start("outer", scratch, config, []);
  await start("own", project.root, config, [
    { remoteUser: "root" },
    { remoteUser: "dev" },
    { id: "feature" },
  ]);
  expect(await where(editor, file)).toBe("/workspaces/own/api as 1234 profile");

  const says = ["containerWorkspaceFolderBasename", "localEnv:KEY", "containerEnv:UNSET:else"];
  const remoteEnv = { SAYS: says.map((variable) => `\${${variable}}`).join(" ") };
  project.write({ [config]: JSON.stringify({ remoteEnv }) });
  const asRoot = { devcontainer: true, args: ["-u", "root"] };
  expect(await where(editor, file, asRoot)).toBe("/workspaces/own/api as 0 own s3cret else");
  const overridden = { devcontainer: true, args: ["-e", "SAYS=args"] };
  expect(await where(editor, file, overridden)).toBe("/workspaces/own/api as 1234 args");
  const planned = await why(editor, file);
  expect(planned?.command).toMatch(/^docker exec -i -u dev own sh /);
  expect(planned?.notes).toContain("The dev container also sets PATH, SAYS");

  await start("other", project.root, ".devcontainer/other/devcontainer.json", [{ userEnvProbe: "none" }]);
  expect(await refusal(editor, file)).toContain("2 dev containers are running");
  const other = { devcontainer: ".devcontainer/other/devcontainer.json" };
  expect(await where(editor, file, other)).toBe("/workspaces/other/api as 0 None");
  project.write({ [other.devcontainer]: "{" });
  expect(await refusal(editor, file, other)).toContain(
    `${project.path(other.devcontainer)} is not valid JSON`,
  );
});

test("Lua adapters get the mounts", async ({ engine, editor, project }) => {
  writeMaths(project);
  await engine.run("web", "-v", `${project.root}:/app`, "-v", `${project.path("maths_toy.lua")}:/copy.lua`);
  await startWith(
    editor,
    `toy({ build_spec = function(args)
      local there = lib.remote.to_remote(args.tree:data().path)
      seen = { there, lib.remote.to_local(there), lib.remote.to_local("/copy.lua") }
      return { command = { "cp", args.tree:data().path, "copied" } }
    end })`,
    'remote = { docker = "web" }',
    engine.env,
  );
  await editor.run("maths_toy.lua");
  const here = project.path("maths_toy.lua");
  expect(await editor.lua("return seen")).toEqual(["/app/maths_toy.lua", here, here]);
  expect(project.read("copied")).toBe(project.read("maths_toy.lua"));
});
