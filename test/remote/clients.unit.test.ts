import { expect, test } from "vitest";
import { clientFor } from "../../src/run/remote/clients.ts";
import { parseTarget } from "../../src/run/remote/target.ts";
import type { Json } from "../../src/tree/types.ts";

const line = (table: Json, terminal = true): string =>
  clientFor(parseTarget(table, "remote"), terminal).command(["sh", "a b"]).join("|");
const SSH_DEFAULTS = "-o|BatchMode=yes|-o|ConnectTimeout=20|-o|ServerAliveInterval=15|-o|RemoteCommand=none";

test.for<[Json, string]>([
  [{ docker: "web" }, "docker|exec|-i|web|sh|a b"],
  [
    { docker: "web", args: ["-u", 1000, "--context", "lab", "--tls"] },
    "docker|--context|lab|--tls|exec|-i|-u|1000|web|sh|a b",
  ],
  [{ compose: "web" }, "docker|compose|exec|-T|web|sh|a b"],
  [
    { compose: "web", args: ["--index=2", "-f", "ci.yml", "--context=lab", "--profile=test"] },
    "docker|--context=lab|compose|-f|ci.yml|--profile=test|exec|-T|--index=2|web|sh|a b",
  ],
  [{ compose: "web", args: ["-t"] }, "docker|compose|exec|web|sh|a b"],
  [
    { kubectl: "deploy/x", args: ["-n", "dev", "-c", "app"] },
    "kubectl|exec|-i|-n|dev|-c|app|deploy/x|--|sh|a b",
  ],
  [{ ssh: "me@box", args: ["-p", 2222] }, `ssh|-T|-p|2222|${SSH_DEFAULTS}|--|me@box|sh 'a b'`],
  [{ exec: ["podman", "exec", "-i"], args: ["web"] }, "podman|exec|-i|web|sh|a b"],
])("the command line for %j", ([table, expected]) => {
  expect(line(table)).toBe(expected);
});

test("only the runner gets a terminal that was asked for", () => {
  expect(line({ docker: "web", args: ["-t"] })).toBe("docker|exec|-i|-t|web|sh|a b");
  expect(line({ docker: "web", args: ["-t"] }, false)).toBe("docker|exec|-i|web|sh|a b");
  expect(line({ compose: "web", args: ["-t"] }, false)).toBe("docker|compose|exec|-T|web|sh|a b");
  expect(line({ exec: ["podman", "exec", "-it", "web"] }, false)).toBe("podman|exec|-i|web|sh|a b");
});

test("of a dev container's variables, only PATH is in the command line", () => {
  const target = { ...parseTarget({ devcontainer: "own" }, "remote"), variables: { KEY: "a", PATH: "/b" } };
  expect(clientFor(target, true).command(["sh"]).join("|")).toBe("docker|exec|-i|-e|PATH=/b|own|sh");
});

const mapped = (mapping: Json): Json => ({ docker: "web", path_mappings: [mapping] });

test.for<[Json, string]>([
  ["web", "remote must be a table"],
  [[], "remote does not say where to run. Set one of docker, compose, devcontainer, kubectl, ssh, exec."],
  [{ docker: "a", ssh: "b" }, "remote sets docker and ssh. Keep one of them."],
  [{ dokcer: "a" }, "remote.dokcer is not an option"],
  [{ ssh: "-p 22 box" }, 'remote.ssh must be one name, not "-p 22 box". Put options in args.'],
  [{ devcontainer: 1 }, "remote.devcontainer must be true, or the path of a devcontainer.json."],
  [{ devcontainer: false }, "remote does not say where to run"],
  [{ exec: "podman exec" }, "remote.exec must be a list of strings"],
  [{ exec: [] }, "remote.exec is empty"],
  [{ docker: "a", path_mappings: { local_root: "/a" } }, "remote.path_mappings must be a list"],
  [mapped("/a"), "remote.path_mappings[1] must be { local_root"],
  [mapped({ local_root: "/a" }), "remote_root must be a path that starts with / or ~/, not nil."],
  [
    mapped({ local_root: "src", remote_root: "/a" }),
    'local_root must be a path that starts with / or ~/, not "src"',
  ],
  [mapped({ local_root: "/a", remote_root: "/" }), "remote_root is /, which would match every path"],
])("%j is refused", ([table, message]) => {
  expect(() => parseTarget(table, "remote")).toThrow(message);
});
