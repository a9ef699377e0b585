import { spawnSync } from "node:child_process";
import { Echoes } from "../../src/watch/echoes.ts";
import { expect, ROOT, test } from "../support/index.ts";

const NONE = new Set<string>();

test("tests that write each other's files, or ever new ones, come to rest", () => {
  const turns = (written: (run: number) => string): number => {
    const echoes = new Echoes(() => {});
    let run = 1;
    while (run < 100 && echoes.causes([written(run)], NONE, true).length > 0) run++;
    return run;
  };
  expect(turns((run) => (run % 2 ? "a" : "b"))).toBe(3);
  expect(turns((run) => `file${run}`)).toBe(11);
});

test("a save in the editor counts during every run, and a change between runs clears a file's name", () => {
  const echoes = new Echoes(() => {});
  for (let run = 0; run < 20; run++) expect(echoes.causes(["a"], new Set("a"), true)).toEqual(["a"]);
  const counts = [true, true, true, false, true].map((during) => echoes.causes(["b"], NONE, during).length);
  expect(counts).toEqual([1, 0, 0, 1, 1]);
});

test("running out of watch handles says what to raise", async ({ project, skip }) => {
  // In a user namespace of its own a process can lower the limit for itself alone.
  const limited = ["-Ur", "sh", "-c", 'echo 1 > /proc/sys/user/max_inotify_watches && exec "$@"', "sh"];
  if (spawnSync("unshare", [...limited, "true"]).status !== 0) skip("needs user namespaces");
  project.write({ "a/file": "", "b/file": "" });
  const { buildSync } = await import("esbuild");
  const contents = `
    import { FolderEvents } from "./src/watch/folder-events.ts";
    const warn = (message) => { console.log(message); process.exit(0); };
    new FolderEvents({ touched() {}, opened() {}, warn }).watch(new Set(process.argv.slice(2)));`;
  const outfile = project.path("main.cjs");
  buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, platform: "node", outfile });
  const command = [process.execPath, outfile, project.path("a"), project.path("b")];
  const { stdout } = spawnSync("unshare", [...limited, ...command], { encoding: "utf8", timeout: 60_000 });
  expect(stdout).toMatch(/^Cannot watch .*out of watch handles.*Raise fs\.inotify\.max_user_watches/);
});
