import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dedent, type Editor, expect, isAlive, type Project } from "../support/index.ts";
import { forgetResults, outcomes } from "./outcomes.ts";
import { asLua, REMOTE_ROOT, test } from "./remote-hosts.ts";

const AWKWARD = `a'b"c $(touch made) \`d\` ! \\n; *`;

const HANGING = {
  "pytest.ini": "[pytest]\n",
  "test_a.py": `
    import os, signal, subprocess


    def test_first():
        pass


    def test_hangs():
        deaf = lambda: signal.signal(signal.SIGTERM, signal.SIG_IGN)
        child = subprocess.Popen(["sleep", "300"], start_new_session=True, preexec_fn=deaf, env={"PATH": os.defpath})
        orphan = subprocess.check_output("setsid sleep 300 >/dev/null 2>&1 & echo $!", shell=True)
        with open("draft", "w") as file:
            file.write(f"{os.getpid()} {child.pid} {int(orphan)}")
        os.rename("draft", "pids")
        child.wait()


    def test_last():
        pass
  `,
};
const ONLY_THE_FIRST = dedent(`
  · test_a.py
    ✓ test_first
    · test_hangs
    · test_last`);

/** Starts a run that hangs, and gives its remote processes once its first result has streamed in. */
async function hang(editor: Editor, project: Project, remote: object): Promise<number[]> {
  project.write(HANGING);
  await editor.start({ setup: asLua({ remote }) });
  await editor.lua("require('neotest').run.run(...)", project.path("test_a.py"));
  await expect.poll(editor.tree).toContain("✓ test_first");
  await expect.poll(() => project.has("pids")).toBe(true);
  const pids = project.read("pids").split(" ").map(Number);
  expect(pids.filter(isAlive)).toHaveLength(3);
  return pids;
}

test("pytest gives the same results over SSH, whatever its names", async ({ editor, project, sshd }) => {
  const file = "it's $HOME/test_a.py";
  project.write({
    "pytest.ini": "[pytest]\n",
    [file]: `
      import os, pytest


      @pytest.mark.parametrize("text", [${JSON.stringify(AWKWARD)}, "${REMOTE_ROOT}/users"])
      def test_text(text):
          print("in", __file__)
          assert text[0] == "/"


      def test_variable():
          assert os.environ["GIVEN"] == ${JSON.stringify(`${AWKWARD}\né`)}
    `,
  });
  const env = { GIVEN: `${AWKWARD}\né` };
  await editor.start({ setup: asLua({ remote: sshd.remote() }) });
  await editor.run(project.path(file), { env });
  const remote = await outcomes(editor);
  const failing = (await editor.rows()).find(({ name }) => name.startsWith("test_text[a'b"));
  expect(await editor.output(failing?.name ?? "")).toContain(`in ${project.path(file)}`);
  expect((await editor.position("test_variable"))?.result?.status).toBe("passed");

  await forgetResults(editor);
  await editor.run(project.path(file), { env, remote: false });
  expect(remote).toEqual(await outcomes(editor));

  await forgetResults(editor);
  await editor.run(failing?.id, { extra_args: ["--junit-xml", project.path("report.xml")] });
  const ran = (await editor.rows()).filter(({ type, result }) => type === "test" && result);
  expect(ran.map(({ name }) => name)).toEqual(["test_text", failing?.name]);
  expect(project.read("report.xml")).toContain('tests="1"');
  expect(project.has("made")).toBe(false);
  expect(await editor.messages()).toBe("");
  await expect.poll(sshd.leftovers).toEqual([]);
});

for (const [mode, args] of [
  ["pipes", []],
  ["a terminal", ["-tt"]],
] as const) {
  test(`stop ends the remote processes, with ${mode}`, async ({ editor, project, sshd }) => {
    const pids = await hang(editor, project, sshd.remote(...args));
    await editor.lua("require('neotest').run.stop(...)", project.path("test_a.py"));
    await expect.poll(editor.tree).toBe(ONLY_THE_FIRST);
    await expect.poll(() => pids.filter(isAlive)).toEqual([]);
    await expect.poll(sshd.leftovers).toEqual([]);
  });

  test(`attach reaches a prompt and interrupts, with ${mode}`, async ({ editor, project, sshd }) => {
    project.write({
      "pytest.ini": "[pytest]\n",
      "test_a.py": `
        import signal, time, pytest


        def test_asks():
            secret = 6 * 7
            handler = signal.getsignal(signal.SIGINT)
            breakpoint()
            signal.signal(signal.SIGINT, handler)
            with pytest.raises(KeyboardInterrupt):
                print("waiting", flush=True)
                time.sleep(30)
      `,
    });
    await editor.start({ setup: asLua({ remote: sshd.remote(...args) }) });
    const ended = editor.run(project.path("test_a.py"), { extra_args: ["-s"] });
    const lua =
      "local run = require('neotest.mirror.runs').latest[1]; local process = run and run.processes[1]";
    await expect.poll(() => editor.lua(`${lua}; return process ~= nil`)).toBe(true);
    const file = await editor.lua<string>(`${lua}; return process.output`);
    const output = () => readFileSync(file, "utf8");
    const type = (text: string) =>
      editor.lua(
        `${lua}; require('neotest.host').notify('input', { process = process.id, text = ... })`,
        text,
      );
    await expect.poll(output).toMatch(/\(Pdb\) $/);
    expect(output()).toContain(`> ${project.path("test_a.py")}(`);
    await type("p secret + 4200\r");
    await expect.poll(output).toContain("4242");
    await type("c\r");
    await expect.poll(output).toContain("waiting");
    await type("\x03");
    await ended;
    expect(await editor.tree()).toBe("✓ test_a.py\n  ✓ test_asks");
  });
}

test("killing the editor ends the remote processes", async ({ editor, project, sshd }) => {
  const pids = await hang(editor, project, sshd.remote());
  editor.process?.kill("SIGKILL");
  await expect.poll(() => pids.filter(isAlive)).toEqual([]);
  await expect.poll(sshd.leftovers).toEqual([]);
});

test("a server that dies mid-run, and then refuses, fails no test", async ({ editor, project, sshd }) => {
  const pids = await hang(editor, project, sshd.remote());
  sshd.kill();
  await expect.poll(editor.tree).toBe(ONLY_THE_FIRST);
  expect(await editor.messages()).toMatch(/The connection to the host far was lost during the run: .*closed/);
  await expect.poll(() => pids.filter(isAlive)).toEqual([]);
  await expect.poll(sshd.leftovers).toEqual([]);

  await editor.run(project.path("test_a.py::test_last"));
  expect(await editor.messages()).toMatch(/Could not reach the host far: .*Connection refused/);
  expect(await editor.tree()).toBe(ONLY_THE_FIRST);
});

test("an env file's values are in no process's arguments and no file while the runner runs", async ({
  editor,
  project,
  sshd,
}) => {
  const secret = `secret${Date.now()}`;
  project.write({
    "pytest.ini": "[pytest]\n",
    ".env": `TOKEN=${secret}\n`,
    "test_a.py": `
      import os, pathlib, time


      def test_token():
          run = pathlib.Path(os.environ["NEOTEST_EVENTS"]).parent.parent
          token = os.environ["TOKEN"]
          assert [file for file in run.rglob("*") if file.is_file() and token.encode() in file.read_bytes()] == []
          pathlib.Path("draft").write_text(token)
          os.rename("draft", "seen")
          while not os.path.exists("go"):
              time.sleep(0.01)
    `,
  });
  await editor.start({ setup: asLua({ remote: sshd.remote() }) });
  const run = editor.run(project.path("test_a.py"), { env_file: ".env" });
  await expect.poll(() => project.has("seen")).toBe(true);
  const processes = execFileSync("ps", ["-Awwo", "args"], { encoding: "utf8", maxBuffer: 2 ** 28 });
  project.write({ go: "" });
  await run;
  expect([project.read("seen"), processes.includes(secret)]).toEqual([secret, false]);
  expect(await editor.tree()).toContain("✓ test_token");
});
