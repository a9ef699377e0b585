import { statSync } from "node:fs";
import path from "node:path";
import { isWithin } from "../../../base/paths.ts";
import type { Mapping } from "../target.ts";
import type { Mount } from "./docker.ts";
import { sourceOf } from "./host-paths.ts";

interface Bind extends Mapping {
  writable: boolean;
}

/** Where a container's mounts put a project. */
export class Mounts {
  private readonly binds: Bind[];
  /** The destinations of all mounts, of any kind. */
  private readonly destinations: string[];

  constructor(
    mounts: Mount[],
    labels: Record<string, string>,
    private readonly root: string,
    private readonly workingDir: string,
  ) {
    const destinationOf = (mount: Mount): string => path.resolve("/", mount.Destination);
    this.destinations = mounts.map(destinationOf);
    this.binds = mounts
      .flatMap((mount) => {
        const local = mount.Type === "bind" && sourceOf(mount, labels, root);
        const remote = destinationOf(mount);
        return local && remote !== "/" && this.concerns(local) ? { local, remote, writable: mount.RW } : [];
      })
      // The engine lists them in no fixed order.
      .sort((a, b) => b.local.length - a.local.length || a.remote.localeCompare(b.remote));
  }

  /** The mount that holds the whole project. If several do, the one that the container seems to work in. */
  holder(): Mapping | undefined {
    const { root, workingDir } = this;
    const remoteRoot = ({ local, remote }: Mapping): string => remote + root.slice(local.length);
    const isCovered = (bind: Bind): boolean =>
      this.destinations.some(
        (other) => other.length > bind.remote.length && isWithin(remoteRoot(bind), other),
      );
    const merit = (bind: Bind): number =>
      4 * Number(remoteRoot(bind) === root) +
      2 * Number(isWithin(workingDir, bind.remote)) +
      Number(bind.writable);
    return this.binds
      .filter((bind) => isWithin(root, bind.local) && !isCovered(bind))
      .sort((a, b) => merit(b) - merit(a))[0];
  }

  /** Where the root is if only its parts are mounted: `./tests:/app/tests` puts it at `/app`. */
  impliedBy(testFiles: string[]): Mapping | undefined {
    const roots = this.binds.flatMap(({ local, remote }) => {
      if (!isWithin(local, this.root) || !testFiles.some((file) => isWithin(file, local))) return [];
      const part = local.slice(this.root.length);
      return (remote.endsWith(part) && remote.slice(0, -part.length)) || [];
    });
    const remote = roots.find((root) => root === this.workingDir) ?? roots[0];
    return remote === undefined ? undefined : { local: this.root, remote };
  }

  /** Whether one of the files is mounted. */
  show(files: string[]): boolean {
    return this.binds.some(({ local }) => files.some((file) => isWithin(file, local)));
  }

  /** All the mappings, in order for a debugger, which takes the first that matches. */
  mappings(main?: Mapping): Mapping[] {
    const all = this.binds.map(({ local, remote }) => ({ local, remote }));
    if (!main) return all;
    const others = all.filter(
      ({ local, remote }) =>
        !isWithin(local, main.local) || remote !== main.remote + local.slice(main.local.length),
    );
    // A path inside a mount is translated through that mount, even if it is also mounted elsewhere.
    const isMount = this.binds.some((bind) => bind === main);
    const again = others.filter(({ local }) => isMount && isWithin(local, main.local));
    const rest = others.filter((other) => !again.includes(other));
    return [
      ...rest.filter(({ local }) => !isWithin(main.local, local)),
      { local: main.local, remote: main.remote },
      ...rest.filter(({ local }) => isWithin(main.local, local)),
      ...again.map((mapping) => ({ ...mapping, backOnly: true })),
    ];
  }

  /** A mapping for `/usr` or a socket would rewrite the paths that the container has for itself. */
  private concerns(local: string): boolean {
    if (isWithin(local, this.root)) return true;
    const top = (file: string): string | undefined => file.split("/")[1];
    return top(local) === top(this.root) && statSync(local).isDirectory();
  }
}
