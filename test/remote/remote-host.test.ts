import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, symlinkSync, utimesSync } from "node:fs";
import path from "node:path";
import type { Launcher } from "../../src/run/types.ts";
import type { JsonObject } from "../../src/tree/types.ts";
import { expect, needs, type Project, which } from "../support/index.ts";
import { openHost, piped } from "./open-host.ts";
import { REMOTE_ROOT, sandbox, test } from "./remote-hosts.ts";

/** A sandbox whose PATH has only these programs. */
function withOnly(project: Project, programs: Record<string, string>): string[] {
  const bin = path.join(project.root, "../bin");
  mkdirSync(bin);
  for (const [name, file] of Object.entries(programs)) symlinkSync(file, path.join(bin, name));
  return sandbox(project, "--bind", bin, "/srv/bin", "--setenv", "PATH", "/srv/bin");
}

const UTILITIES = "sh cat chmod dd env fold grep mkdir mkfifo mv od rm sed sleep stty tr wc".split(" ");
const standard = () =>
  Object.fromEntries([...UTILITIES, "cksum"].map((name) => [name, which(name) as string]));
/** Debian's BusyBox has md5sum but no cksum. */
const busybox = () =>
  Object.fromEntries([...UTILITIES, "md5sum"].map((name) => [name, which("busybox") as string]));

const FAR_SIDES: Record<string, (project: Project) => string[]> = {
  "the system's sh": (project) => withOnly(project, standard()),
  bash: (project) => withOnly(project, { ...standard(), sh: which("bash") as string }),
  BusyBox: (project) => withOnly(project, busybox()),
  "a client that merges stderr": (project) => ["sh", "-c", 'exec "$@" 2>&1', "sh", ...sandbox(project)],
  "a client that needs a terminal": (project) => [
    ...["sh", "-c", '[ -t 0 ] || { echo "the input device is not a TTY"; exit 1; }; exec "$@"', "sh"],
    ...sandbox(project),
  ],
};

for (const [name, prefix] of Object.entries(FAR_SIDES)) {
  test(`files go in, and events, reports and output come back, with ${name}`, async ({ project, skip }) => {
    needs(skip, "bwrap", "busybox", "bash");
    project.write({ "out/old.xml": "<old/>", "out/same.xml": "<same/>", "out/future.xml": "<future/>" });
    utimesSync(project.path("out/same.xml"), 1, 1);
    utimesSync(project.path("out/future.xml"), 2 ** 32, 2 ** 32);
    const { host, start } = openHost(project, { exec: prefix(project) });
    const launch = name.includes("terminal") ? undefined : piped;
    const filler = "'\\é!\n".repeat(2000) + "x".repeat(140_000);
    const [big, config] = [
      host.writeFile("big", filler),
      host.writeFile("config.json", `["${project.root}"]`),
    ];
    const offers: string[] = [];
    const read = ({ path: file, bytes, final }: { path: string; bytes: Buffer; final: boolean }) => {
      offers.push(`${file} ${bytes}${final ? " final" : ""}`);
      return bytes.includes("/>");
    };

    const running = await start(
      `echo "<new at='$PWD'/>" >out/new.xml; echo "<half" >out/half.xml; echo other >out/other.txt
       cat "$BIG" >copy; cat "$CONFIG" >seen; [ -f "$REPORTER/neotest_main.py" ] && echo "shipped to $PWD" >&2
       echo '{"event":"start"}' >>"$NEOTEST_EVENTS"
       until [ -e go ]; do sleep 0.05; done
       until [ out/same.xml -nt go ]; do printf '<same/>' >out/same.xml; done
       i=0; while [ $i -lt 2000 ]; do i=$((i + 1)); echo "line $i"; echo "{\\"file\\":\\"$PWD/$i\\"}" >>"$NEOTEST_EVENTS"; done
       exit 255`,
      {
        env: { BIG: big, CONFIG: config, REPORTER: host.reporter("python") },
        reports: { dirs: [project.path("missing"), project.path("out")], suffix: ".xml", read },
        launch,
      },
    );
    await expect.poll(() => running.events).toEqual(['{"event":"start"}']);
    await expect.poll(() => offers).toContain(`${project.path("out/new.xml")} <new at='${project.root}'/>\n`);
    project.write({ go: "" });

    expect(await running.ended).toEqual({ code: 255 });
    const numbers = Array.from({ length: 2000 }, (_, index) => index + 1);
    expect(running.output()).toBe(
      `shipped to ${project.root}\n${numbers.map((n) => `line ${n}\n`).join("")}`,
    );
    expect(running.events.slice(1)).toEqual(numbers.map((n) => `{"file":"${project.root}/${n}"}`));
    expect(offers).toContain(`${project.path("out/same.xml")} <same/>`);
    expect(offers.filter((offer) => /final|old|future|other/.test(offer))).toEqual([
      `${project.path("out/half.xml")} <half\n final`,
    ]);
    expect(project.read("copy") === filler).toBe(true);
    expect(project.read("seen")).toBe(`["${REMOTE_ROOT}"]`);
  });
}

const ROUTES: Record<string, (project: Project) => string[]> = {
  ...FAR_SIDES,
  "shared files": () => ["env"],
  "a terminal that stays on this side": (project) => [
    ...["bash", "-c", 'exec "$@" < <(cat)', "sh"],
    ...sandbox(project),
  ],
};

for (const [name, prefix] of Object.entries(ROUTES)) {
  test(`variables are in no arguments and no output, with ${name}`, async ({ project, skip }) => {
    needs(skip, "bwrap", "busybox", "bash", "ps");
    const secret = `secret${process.hrtime.bigint()}`;
    const env = { TOKEN: `${secret} '\\é\n\x03`.repeat(500), "a.b": "dotted", UID: "7" };
    const mappings = name === "shared files" ? { path_mappings: [] } : {};
    const { start } = openHost(project, { exec: prefix(project), ...mappings });
    const running = await start(
      'cat /proc/$$/environ >seen; echo ready; until [ -e go ]; do sleep 0.05; done; read -r key; echo "got $key"',
      { env },
    );
    await expect.poll(running.output).toBe("ready\n");
    expect(execFileSync("ps", ["-Aww", "-o", "args="], { maxBuffer: 2 ** 28 }).includes(secret)).toBe(false);
    project.write({ go: "" });
    running.write("key\n");
    expect(await running.ended).toEqual({ code: 0 });
    expect(running.output()).toMatch(/^ready\n(key\n)?got key\n$/);
    const given = Object.entries(env).map((variable) => variable.join("="));
    expect(project.read("seen").split("\0")).toEqual(expect.arrayContaining(given));
  });
}

test("a strategy that passes no input still gives the runner its variables", async ({ project, skip }) => {
  needs(skip, "bwrap");
  const deaf: Launcher = (command, onOutput) => ({ ...piped(command, onOutput), write() {} });
  for (const remote of [{ exec: sandbox(project) }, { exec: ["env"], path_mappings: [] }] as JsonObject[]) {
    const launch = Object.assign(deaf, { noInput: true });
    const running = await openHost(project, remote).start('echo "$A"', { env: { A: "given" }, launch });
    await running.ended;
    expect(running.output()).toBe("given\n");
  }
});

test("programs, variables and helpers are those of the remote host", async ({ project, skip }) => {
  needs(skip, "bwrap");
  project.write({ "bin/tool": "#!/bin/sh\npwd; cat \"$1\"; echo 'é' >&2; exit 3" });
  execFileSync("chmod", ["+x", project.path("bin/tool")]);
  const variables = ["--unsetenv", "ONLY_HERE", "--setenv", "PATH", `${REMOTE_ROOT}/bin:/usr/bin:/bin`];
  const exec = sandbox(
    project,
    ...variables,
    "--symlink",
    REMOTE_ROOT,
    "/srv/link",
    "--setenv",
    "HOME",
    "/srv",
  );
  project.link("../link", project.root);
  const path_mappings = [{ local_root: project.path("../link"), remote_root: "~/link" }];
  const { host } = openHost(project, { exec, path_mappings });

  expect(await host.which(["nvim", project.path("none"), "tool"])).toBe(project.path("bin/tool"));
  expect(await host.which(["bin/tool"])).toBe(project.path("bin/tool"));
  expect(await host.which([project.path("bin"), "/bin/sh"])).toBe("/bin/sh");
  expect(await host.which(["cd-rom-player"])).toBeUndefined();
  const environment = await host.environment();
  expect([environment.PATH, environment.ONLY_HERE]).toEqual([`${project.root}/bin:/usr/bin:/bin`, undefined]);
  expect(host.remote?.mappings).toEqual([{ local: project.root, remote: REMOTE_ROOT }]);

  const helper = { command: ["tool", host.writeFile("note", "written")], cwd: project.path("bin") };
  expect(await host.exec(helper)).toEqual({ code: 3, stdout: `${project.root}/bin\nwritten`, stderr: "é\n" });
  await expect(host.exec({ ...helper, command: ["absent"] })).rejects.toThrow(
    "absent is not on PATH in the remote host",
  );

  const [program = "", ...args] = host.remote?.relay([project.path("bin/tool"), "-"]) ?? [];
  expect(execFileSync("sh", ["-c", '"$@" 2>&-; :', "sh", program, ...args], { input: "in" }).toString()).toBe(
    "/\nin",
  );
});

test("each way of not starting names its cause", async ({ project, skip }) => {
  needs(skip, "bwrap");
  const stopped = ["sh", "-c", "echo 'container web is not running' >&2; exit 1"];
  const refusal = (table: object) => expect(openHost(project, { ...table }).start("true")).rejects;
  await refusal({ exec: stopped }).toThrow(
    /^Could not reach the remote host behind sh: container web is not running/,
  );
  await refusal({ exec: ["no-such-client"] }).toThrow("no-such-client was not found on this machine");
  await refusal({ exec: withOnly(project, { sh: "/bin/sh" }) }).toThrow(
    "The standard utility cat is not on PATH",
  );
  const elsewhere = [{ local_root: `${project.root}-2`, remote_root: "/app" }];
  await refusal({ exec: stopped, path_mappings: elsewhere }).toThrow(
    `${project.root} lies outside every local_root`,
  );
  const noInput = openHost(project, { exec: ["sh", "-c", 'exec "$@" </dev/null', "sh"] });
  await expect(noInput.host.which(["sh"])).rejects.toThrow("passes its input on");

  const { start } = openHost(project, { exec: sandbox(project) });
  const lost = async (command: object) => (await (await start("true", command)).ended).lost;
  expect(await lost({ cwd: project.path("gone") })).toMatch(
    `The working folder ${REMOTE_ROOT}/gone does not exist`,
  );
  expect(await lost({ command: ["sh"], env: { PATH: "/none" } })).toMatch(
    "sh is not on PATH in the remote host",
  );
});

test("a report that is being rewritten as it is sent is sent again, whole", async ({ project, skip }) => {
  needs(skip, "bwrap");
  // Empties the report once, just after its checksum has been taken.
  project.write({
    cksum: `#!/bin/sh\n${which("cksum")} "$@"\nif [ ! -e ../emptied ]; then : >a.xml; : >../emptied; fi\n`,
    "whole.xml": "<whole/>",
  });
  chmodSync(project.path("cksum"), 0o755);
  const { start } = openHost(project, {
    exec: withOnly(project, { ...standard(), cksum: `${REMOTE_ROOT}/cksum` }),
  });
  const offers: string[] = [];
  const read = ({ bytes }: { bytes: Buffer }) => {
    offers.push(String(bytes));
    return bytes.length > 0;
  };
  const running = await start(
    `mkdir staged; cat whole.xml >staged/a.xml; mv staged out
     until [ -e go ]; do sleep 0.05; done; cat whole.xml >out/a.xml`,
    { reports: { dirs: [project.path("out")], suffix: ".xml", read } },
  );
  await expect.poll(() => offers).toContain("");
  project.write({ go: "" });
  await running.ended;
  expect(offers.at(-1)).toBe(project.read("whole.xml"));
});
