import { unpackFromDebian } from "../debian.mjs";
import { once } from "../provide.mjs";

export const usedBy = ["debug/", "remote/"];

/** Debian 12 has only Compose 1, and no client without an engine. */
const SUITE = "trixie";
const PACKAGES = ["docker-cli", "docker-compose"];

/** Neither goes on PATH, so the machine's own client stays as it is. The tests prefer that one. */
export function provide() {
  const pins = PACKAGES.map((name) => `${name}/${SUITE}`);
  once("docker", pins, (dir) => unpackFromDebian(SUITE, PACKAGES, dir, (name) => PACKAGES.includes(name)));
}
