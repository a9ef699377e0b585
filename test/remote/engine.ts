import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { vi } from "vitest";
import { test as base, needs, PATH, Project, TOOLS, which } from "../support/index.ts";

export const IMAGE = "localhost/bare";
const CLIENTS = path.join(TOOLS, "docker/usr");
const PLUGINS = path.join(CLIENTS, "libexec/docker/cli-plugins");
/** It has pytest and debugpy. */
const PYTHON = path.join(TOOLS, "debugpy");
/** How a kernel or a sandbox says no. Any other failure is a fault of these tests. */
const REFUSAL = /not permitted|permission denied|not supported|not implemented|cgroup|namespace/i;

/**
 * It is the first process of its namespaces, so every container and mount ends with it, and it ends with its
 * input. crun refuses cgroups of both versions side by side. Podman keeps some state in fixed places.
 */
const SERVICE = `set -e
if mountpoint -q /sys/fs/cgroup/unified; then umount /sys/fs/cgroup/unified; fi
for dir in /run /var/lib /dev/shm; do mount -t tmpfs tmpfs $dir; done
{ podman system service --time=0 "$DOCKER_HOST" || echo "the service ended" >&2; } &
read -r line`;

/** Podman's service on a socket of its own, for the real Docker and Compose clients. */
export class Engine {
  /** Every client must get these, or it would turn to the machine's own engine. */
  readonly env: Record<string, string | undefined>;
  private process?: ChildProcess;

  constructor(
    private readonly dir: Project,
    private readonly project: Project,
  ) {
    this.env = {
      PATH: `${PATH}${path.delimiter}${CLIENTS}/bin`,
      DOCKER_HOST: `unix://${dir.path("socket")}`,
      DOCKER_CONFIG: dir.path("client"),
      DOCKER_CONTEXT: undefined,
    };
  }

  /** The image is almost empty. These give it this machine's programs. */
  get programs(): string[] {
    const home = /^home = (.*)/m.exec(readFileSync(path.join(PYTHON, "pyvenv.cfg"), "utf8"))?.[1] ?? "";
    const folders = new Set(["/usr", path.dirname(home)]);
    return [...[...folders].map((folder) => `${folder}:${folder}:ro`), `${PYTHON}:/opt/python:ro`];
  }

  docker = async (...args: string[]): Promise<string> =>
    (await promisify(execFile)("docker", args, { cwd: this.project.root, env: this.env })).stdout;

  /** Starts a container that waits. */
  run(name: string, ...options: string[]): Promise<string> {
    const volumes = this.programs.flatMap((volume) => ["-v", volume]);
    const common = ["--detach", "--pull=never", "--network=none", "--stop-signal=KILL", ...volumes];
    return this.docker("run", "--name", name, ...common, ...options, IMAGE, "sleep", "infinity");
  }

  /** The text of a Compose file whose one service, `app`, waits. */
  composeFile(volumes: string[], more: object = {}): string {
    const common = { image: IMAGE, pull_policy: "never", network_mode: "none", stop_signal: "SIGKILL" };
    const app = { ...common, command: "sleep infinity", volumes: [...this.programs, ...volumes], ...more };
    return JSON.stringify({ services: { app } });
  }

  async start(): Promise<void> {
    const { dir } = this;
    dir.write({
      "client/config.json": JSON.stringify({ cliPluginsExtraDirs: [PLUGINS] }),
      "storage.conf": `
        [storage]
        driver = "vfs"
        graphroot = "${dir.path("store")}"
        runroot = "/run/store"`,
      "containers.conf": `
        [containers]
        cgroups = "disabled"
        netns = "none"
        default_ulimits = []
        [engine]
        runtime = "crun"
        cgroup_manager = "cgroupfs"
        events_logger = "file"
        image_copy_tmp_dir = "${dir.root}"
        [network]
        network_config_dir = "${dir.path("networks")}"`,
    });
    const settings = {
      CONTAINERS_CONF: dir.path("containers.conf"),
      CONTAINERS_STORAGE_CONF: dir.path("storage.conf"),
    };
    const namespaces = ["--mount", "--pid", "--fork", "--kill-child", "--mount-proc"];
    const service = spawn("unshare", [...namespaces, "sh", "-c", SERVICE], {
      env: { ...this.env, ...settings },
      stdio: ["pipe", "ignore", "pipe"],
    });
    this.process = service;
    let [log, closed] = ["", false];
    service.stderr.on("data", (chunk) => (log += chunk));
    service.on("close", () => (closed = true));
    await vi.waitUntil(() => dir.has("socket") || closed || log.includes("the service ended"), 60_000);
    if (!dir.has("socket")) throw new Error(log);
    await this.importImage();
    await this.run("trial");
  }

  async stop(): Promise<void> {
    const { process: service } = this;
    if (!service || service.exitCode !== null) return;
    service.stdin?.end();
    await once(service, "exit");
  }

  private async importImage(): Promise<void> {
    const files = new Project(this.dir.path("image"));
    files.write({ "etc/passwd": "root:x:0:0::/root:/bin/sh\ndev:x:1234:1234::/home/dev:/bin/bash\n" });
    for (const name of ["bin", "lib", "lib64", "sbin"].filter((name) => existsSync(`/usr/${name}`)))
      files.link(name, `usr/${name}`);
    mkdirSync(files.path("tmp"));
    chmodSync(files.path("tmp"), 0o1777);
    const archive = this.dir.path("image.tar");
    await promisify(execFile)("tar", ["-C", files.root, "-cf", archive, "."]);
    await this.docker("import", "--change", "ENV PATH=/opt/python/bin:/usr/bin", archive, IMAGE);
  }
}

export const test = base.extend<{ engine: Engine }>({
  engine: async ({ scratch, project, skip }, use) => {
    needs(skip, "podman", "crun", "unshare", which("docker") ?? `${CLIENTS}/bin/docker`, PLUGINS, PYTHON);
    const engine = new Engine(new Project(path.join(scratch, "engine")), project);
    await engine.start().catch(async ({ message }: Error) => {
      await engine.stop();
      const refusal = message.split("\n").find((line) => REFUSAL.test(line));
      if (refusal) skip(`needs a machine that can run a container: ${refusal}`);
      throw new Error(message);
    });
    await use(engine);
    await engine.stop();
  },
});
