import { unpackFromDebian } from "../debian.mjs";
import { once } from "../provide.mjs";

/** Debian 12 has only Compose 1. The tests name these by path, so the machine's own Docker stays as it is. */
const SUITE = "trixie";

export function provide() {
  once("compose", [`docker-compose/${SUITE}`], (dir) =>
    unpackFromDebian(SUITE, "docker-compose", dir, (name) => name === "docker-compose"),
  );
}
