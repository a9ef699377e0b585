import { UserError } from "../../../adapters/contract.ts";
import { messageOf } from "../../../base/text.ts";
import type { HostOptions } from "../../processes/local-host.ts";
import { clientFor, variablesSetBy } from "../clients.ts";
import { Connection } from "../connection.ts";
import type { Mapping, NamedTarget, Target } from "../target.ts";
import { Translator } from "../translator.ts";
import { expand, findDevContainer, folderOf, nameOf, settingsOf } from "./dev-container.ts";
import { type Container, Docker } from "./docker.ts";
import { Mounts } from "./mounts.ts";
import { shellVariables } from "./shell-variables.ts";

/**
 * Completes a target by inspecting its container. Nothing is cached, since a container may be recreated at any time.
 */
export class ContainerFinder {
  private readonly docker: Docker;
  private connection?: Connection;
  private aborted = false;

  /** `testFiles` are the files that are to run. */
  constructor(
    private readonly given: NamedTarget,
    private readonly testFiles: string[],
    private readonly options: HostOptions,
  ) {
    this.docker = new Docker(given.args, options);
  }

  async find(): Promise<Target> {
    const { given, docker } = this;
    if (given.client === "devcontainer") return this.devContainer();
    if (given.mappings.length > 0) return given;
    let container: Container | undefined;
    try {
      container = await (given.client === "compose"
        ? docker.ofService(given.name)
        : docker.inspect([given.name]).then(([only]) => only));
    } catch (error) {
      return this.unmounted(given, `its mounts could not be read (${messageOf(error)})`);
    }
    return container ? this.mapped(given, container) : this.unmounted(given, "Compose lists no container");
  }

  abort(): void {
    this.aborted = true;
    this.docker.abort();
    void this.connection?.close();
  }

  /** As `devcontainer exec` starts a command. The user's `args` come last, so they win. */
  private async devContainer(): Promise<Target> {
    const { given, docker } = this;
    const { root, environment } = this.options;
    const container = await findDevContainer(docker, root, given.name);
    const { remoteUser, remoteEnv = {}, userEnvProbe, workspaceFolder } = settingsOf(container);
    const user = remoteUser && expand(remoteUser, container, environment);
    const named = { ...given, name: nameOf(container), args: [...(user ? ["-u", user] : []), ...given.args] };
    const declared = workspaceFolder && expand(workspaceFolder, container, environment);
    const target = given.mappings.length > 0 ? named : await this.mapped(named, container, declared);

    const toRemote = new Translator(target.mappings.map(({ local, remote }) => [local, remote]));
    const folder = folderOf(container) ?? root;
    const workspace = declared ?? toRemote.path(folder) ?? folder;
    const variables = { ...(await shellVariables(docker, container, target, userEnvProbe)) };
    for (const [name, value] of Object.entries(remoteEnv)) {
      if (value === null) delete variables[name];
      else variables[name] = expand(String(value), container, environment, workspace);
    }
    for (const name of variablesSetBy(given.args)) delete variables[name];
    return { ...target, variables };
  }

  private async mapped(target: NamedTarget, container: Container, workspace?: string): Promise<NamedTarget> {
    const { Labels, WorkingDir } = container.Config;
    const listed = await this.docker.mountsOf(container);
    const mounts = new Mounts(listed, Labels ?? {}, this.options.root, workspace ?? WorkingDir);
    const main = mounts.holder() ?? mounts.impliedBy(this.testFiles);
    const found = (mappings: Mapping[]): NamedTarget => ({ ...target, mappings, fromMounts: true });
    if (main) return main.local === main.remote ? target : found(mounts.mappings(main));
    // The root is not mounted, but a runner that works in a folder below the root may not need it.
    if (mounts.show(this.testFiles) && !(await this.hasRoot(target))) return found(mounts.mappings());
    return this.unmounted(target, "no bind mount holds it");
  }

  /** A copy or a volume at the project's own path will do. */
  private async unmounted(target: NamedTarget, reason: string): Promise<NamedTarget> {
    if (await this.hasRoot(target)) return target;
    throw new UserError(
      `${this.options.root} is not in ${clientFor(target, false).place}: ${reason}. ` +
        "Mount it, or set remote.path_mappings to where its copy is.",
    );
  }

  /** For a container that is stopped or missing, this fails with the client's own message. */
  private async hasRoot(target: Target): Promise<boolean> {
    if (this.aborted) throw new UserError("The run was stopped.");
    this.connection = new Connection(clientFor(target, false), this.options);
    return this.connection.hasFolder(this.options.root);
  }
}
