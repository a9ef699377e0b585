import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import path from "node:path";
import type { Command, Standby } from "../../../adapters/contract.ts";
import { messageOf } from "../../../base/text.ts";
import { statOf } from "../../../discovery/stamp.ts";
import type { Environment, Launcher, RunningProcess } from "../../types.ts";
import { startPiped } from "../launch.ts";
import { LineSplitter } from "../lines.ts";
import { pathToBinary } from "./interpreter.ts";
import { LoadedFiles } from "./loaded-files.ts";

/** macOS allows no more, and Node would cut the path short. */
const MAX_SOCKET_BYTES = 103;

/** Everything that a process is started with, except its arguments and our own variables. */
export interface SpawnSpec {
  standby: Standby;
  cwd: string;
  env: Record<string, string>;
  base: Environment;
  launch: Launcher;
}

/**
 * One process that was started ahead of time. It communicates through a socket, so the terminal stays free for the
 * run, no message touches the disk, and the process notices when the host ends for any reason.
 */
export class WaitingProcess {
  /** Settles once the process is ready, or is known to have failed. */
  readonly loaded: Promise<void>;
  /** No process with this `SpawnSpec` can act as a standby. */
  refused = false;
  private running?: RunningProcess;
  private socket?: Socket;
  private loadedFiles?: LoadedFiles;
  private gone = false;
  private readonly printed: Buffer[] = [];
  private onOutput = (chunk: Buffer): void => void this.printed.push(chunk);

  constructor(spec: SpawnSpec, address: string, log: (message: string) => void) {
    const { runner } = spec.standby;
    this.loaded = this.load(spec, address).then(
      () => log(`The standby for ${runner} is ready, as process ${this.running?.pid}`),
      (error) => {
        this.refused = !this.gone;
        if (this.refused) log(`The standby for ${runner} is not possible: ${messageOf(error)}`);
        this.discard();
      },
    );
  }

  /** Why the process cannot serve a run now, if it cannot. */
  obstacle(): string | undefined {
    if (this.gone) return "it has ended";
    if (!this.loadedFiles) return "it is still loading";
    const changed = this.loadedFiles.changed();
    return changed && `${changed} has changed`;
  }

  /** Call this only if `obstacle` returns undefined. */
  serve(request: { args: string[]; env: Command["env"] }, onOutput: (chunk: Buffer) => void): RunningProcess {
    this.onOutput = onOutput;
    for (const chunk of this.printed.splice(0)) onOutput(chunk);
    this.socket?.end(JSON.stringify(request));
    return this.running as RunningProcess;
  }

  discard(): void {
    this.gone = true;
    this.socket?.destroy();
    // A waiting process exits when its socket closes, which spares the next run a search for its descendants.
    if (!this.loadedFiles) this.running?.stop();
  }

  private async load({ standby, cwd, env, base, launch }: SpawnSpec, address: string): Promise<void> {
    const began = Date.now();
    const programs = pathToBinary(standby.interpreter, cwd, { ...base, ...env });
    if (!programs) throw new Error(`${standby.interpreter} is a script, which may choose anew each time`);
    if (Buffer.byteLength(address) > MAX_SOCKET_BYTES) throw new Error(`${address} is too long for a socket`);
    if (standby.check) {
      const keep = (chunk: Buffer): void => this.onOutput(chunk);
      this.running = startPiped({ command: standby.check, cwd, env }, base, keep, keep);
      if ((await this.running.ended).code !== 0 || this.gone) throw this.lastWords();
      this.printed.length = 0;
    }
    const { binary, paths } = await this.start(address, () => {
      const variables = { ...env, ...standby.env, NEOTEST_STANDBY: address };
      return launch({ command: standby.command, cwd, env: variables }, (chunk) => this.onOutput(chunk));
    });
    const [started, expected] = [statOf(binary), statOf(programs.at(-1) as string)];
    if (started?.ino !== expected?.ino) throw new Error(`${standby.interpreter} stands in for ${binary}`);
    this.loadedFiles = new LoadedFiles([...programs, standby.command[0] as string, ...paths], began);
  }

  /** Gives the one line that the hook sends when it has loaded. */
  private async start(
    address: string,
    spawn: () => RunningProcess,
  ): Promise<{ binary: string; paths: string[] }> {
    mkdirSync(path.dirname(address), { recursive: true, mode: 0o700 });
    const server = createServer();
    try {
      await once(server.listen(address), "listening");
      if (this.gone) throw this.lastWords();
      const running = spawn();
      this.running = running;
      const line = await new Promise<string>((resolve, reject) => {
        server.once("connection", (socket) => {
          const lines = new LineSplitter(resolve);
          this.socket = socket.on("data", (chunk: Buffer) => lines.write(chunk));
          socket.on("error", () => {}).on("end", () => this.discard());
        });
        void running.ended.then(() => reject(this.lastWords()));
      });
      return JSON.parse(line);
    } finally {
      server.close();
    }
  }

  private lastWords(): Error {
    return new Error(Buffer.concat(this.printed).toString().trim().slice(-500) || "it ended while loading");
  }
}
