import { UserError } from "../../../adapters/contract.ts";
import { type HostOptions, LocalHost } from "../../processes/local-host.ts";
import { composeCommand, dockerCommand } from "../clients.ts";
import { clientsWords, requireProgram } from "../connection.ts";

export interface Mount {
  Type: string;
  /** Set for a volume. */
  Name?: string;
  Source: string;
  Destination: string;
  RW: boolean;
}

/** The fields that we use from `docker container inspect`. */
export interface Container {
  Id: string;
  Name: string;
  State: { Running: boolean; StartedAt: string };
  Mounts: Mount[] | null;
  Config: { WorkingDir: string; Env: string[] | null; Labels: Record<string, string> | null };
}

interface Volume {
  Name: string;
  Options: Record<string, string> | null;
}

export const labelOf = (container: Container, name: string): string | undefined =>
  container.Config.Labels?.[name];

/** Asks the Docker client about containers, with the user's own context, files and project name. */
export class Docker {
  private readonly here: LocalHost;

  constructor(
    private readonly args: string[],
    private readonly options: HostOptions,
  ) {
    this.here = new LocalHost(options);
  }

  async inspect(names: string[]): Promise<Container[]> {
    if (names.length === 0) return [];
    return JSON.parse(await this.output([...dockerCommand(this.args), "container", "inspect", ...names]));
  }

  /** The container that `docker compose exec` takes: that of `--index`, or else the first that runs. */
  async ofService(service: string): Promise<Container | undefined> {
    const listed = await this.listed([...composeCommand(this.args), "ps", "--all", "--quiet", service]);
    const index = Number(/(?:^| )--index[ =](\d+)/.exec(this.args.join(" "))?.[1]);
    const numberOf = (container: Container): number =>
      labelOf(container, "com.docker.compose.oneoff") === "True"
        ? Number.MAX_SAFE_INTEGER
        : Number(labelOf(container, "com.docker.compose.container-number"));
    return listed
      .filter((container) => container.State.Running && (!index || numberOf(container) === index))
      .sort((a, b) => numberOf(a) - numberOf(b))[0];
  }

  /** The running containers that have the label. */
  labelled(label: string): Promise<Container[]> {
    return this.listed([...dockerCommand(this.args), "ps", "--quiet", "--filter", `label=${label}`]);
  }

  /** The container's mounts, in which a named volume that only stands for a folder is a bind mount. */
  async mountsOf({ Mounts }: Container): Promise<Mount[]> {
    const mounts = Mounts ?? [];
    const names = mounts.flatMap(({ Type, Name }) => (Type === "volume" && Name ? Name : []));
    if (names.length === 0) return mounts;
    const command = [...dockerCommand(this.args), "volume", "inspect", ...names];
    const volumes: Volume[] = await this.output(command).then(JSON.parse, () => []);
    return mounts.map((mount) => {
      const { o = "", device } = volumes.find(({ Name }) => Name === mount.Name)?.Options ?? {};
      return device && /\br?bind\b/.test(o) ? { ...mount, Type: "bind", Source: device } : mount;
    });
  }

  async output(command: string[]): Promise<string> {
    requireProgram("docker", this.options);
    const { code, stdout, stderr } = await this.here.exec({ command, cwd: this.options.root });
    if (code !== 0) throw new UserError(clientsWords(stderr, { code }));
    return stdout;
  }

  /** Cancels the queries that are under way, and refuses new ones. */
  abort(): void {
    this.here.abort();
  }

  private async listed(command: string[]): Promise<Container[]> {
    return this.inspect((await this.output(command)).match(/^[\da-f]{12,}$/gm) ?? []);
  }
}
