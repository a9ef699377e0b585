import { chmodSync } from "node:fs";
import { terminalLauncher } from "../../src/run/processes/launch.ts";
import type { Launcher } from "../../src/run/types.ts";
import { expect, needs, PATH, test, which } from "../support/index.ts";
import { ENVIRONMENT, openHost } from "./open-host.ts";

const CLIENTS = {
  "a terminal": { exec: ["env"], waitsIn: "dd" },
  "a pipe": { exec: ["bash", "-c", 'exec "$@" < <(cat)', "sh"], waitsIn: "sleep" },
};

for (const [input, { exec, waitsIn }] of Object.entries(CLIENTS)) {
  test(`a late opening line leaves no trace in the output, through ${input}`, async ({ project, skip }) => {
    needs(skip, "bash");
    const [waiting, sent] = [project.path("waiting"), project.path("sent")];
    project.write({
      [`bin/${waitsIn}`]: `#!/bin/sh
        case $* in *count=1* | 0.*)
          [ -z "$LATE" ] || { : >${waiting}; until [ -e ${sent} ]; do ${which("sleep")} 0.01; done; }
        esac
        exec ${which(waitsIn)} "$@"`,
    });
    chmodSync(project.path(`bin/${waitsIn}`), 0o755);
    const environment = { ...ENVIRONMENT, LATE: "1", PATH: `${project.path("bin")}:${PATH}` };
    let open = () => {};
    const launch: Launcher = (command, onOutput) => {
      const client = terminalLauncher(environment, { width: 80, height: 24 })(command, onOutput);
      open = () => client.write("\n");
      return { ...client, write: () => {} };
    };

    const running = await openHost(project, { exec, path_mappings: [] }).start("echo first", { launch });
    await expect.poll(() => project.has("waiting")).toBe(true);
    open();
    project.write({ sent: "" });

    expect(await running.ended).toEqual({ code: 0 });
    expect(running.output()).toBe("first\n");
  });
}

test("what the client says first does not run into the runner's first line", async ({ project }) => {
  const exec = ["sh", "-c", 'printf "Connecting... " >&2; exec "$@"', "sh"];
  const running = await openHost(project, { exec, path_mappings: [] }).start("echo first");
  await running.ended;
  expect(running.output()).toBe("Connecting...\nfirst\n");
});
