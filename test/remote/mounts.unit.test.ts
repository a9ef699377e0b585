import { createHash } from "node:crypto";
import path from "node:path";
import { sourceOf } from "../../src/run/remote/containers/host-paths.ts";
import { Mounts } from "../../src/run/remote/containers/mounts.ts";
import { expect, type Project, test } from "../support/index.ts";

const bind = (Source: string, Destination: string, RW = true) => ({ Type: "bind", Source, Destination, RW });

/** From Compose's short syntax. A source with no dot or slash is a volume. */
function mountsOf(project: Project, volumes: string[], workingDir = "/"): Mounts {
  project.write({ "tests/a": "", "src/a": "", "../lib/a": "" });
  const mounts = volumes.map((volume) => {
    const [source = "", destination = "", mode] = volume.split(":");
    const mount = bind(project.path(source), destination, mode !== "ro");
    return /[./]/.test(source) ? mount : { ...mount, Type: "volume" };
  });
  return new Mounts(mounts, {}, project.root, workingDir);
}

test.for<[string, string[], string, string | undefined]>([
  ["the nearest", ["..:/all", ".:/app/"], "/", "/app"],
  ["the one worked in", ["..:/all", ".:/app"], "/all/project", "/all"],
  ["the writable one", [".:/a:ro", ".:/b"], "/", "/b"],
  ["none that a volume covers", ["..:/all", "code:/all/project"], "/", undefined],
  ["none that is only a neighbour", ["../lib:/app"], "/app", undefined],
])("of the mounts, %s holds the project", ([, volumes, workingDir, expected], { project }) => {
  expect(mountsOf(project, volumes, workingDir).holder()?.remote).toBe(expected);
});

test("neighbours are mapped, and the system's folders are not", ({ project }) => {
  const volumes = ["..:/all", ".:/app", "./tests:/app/tests", "./src:/site/src", "../lib:/app/lib"];
  const mounts = mountsOf(project, [...volumes, "/usr:/host/usr", "/:/host", "../lib/a:/etc/a"]);
  expect(mounts.mappings(mounts.holder())).toEqual([
    { local: project.path("../lib"), remote: "/app/lib" },
    { local: project.root, remote: "/app" },
    { local: project.path(".."), remote: "/all" },
    { local: project.path("src"), remote: "/site/src", backOnly: true },
  ]);
});

test("only a mount with the tests in it tells where the root is", ({ project }) => {
  const mounts = mountsOf(project, ["./tests:/app/tests", "./src:/code"]);
  expect(mounts.impliedBy([project.path("test_beside.py")])).toBeUndefined();
  expect(mounts.impliedBy([project.path("src/a")])).toBeUndefined();
  expect(mounts.mappings(mounts.impliedBy([project.path("tests/a")]))).toEqual([
    { local: project.path("src"), remote: "/code" },
    { local: project.root, remote: "/app" },
  ]);
});

test("Docker Desktop's spellings of a folder are understood", ({ project }) => {
  const { root } = project;
  project.write({ "tests/a": "" });
  const source = (reported: string, labels = {}) => sourceOf(bind(reported, "/app"), labels, root);
  const hashed = (file: string) =>
    `/run/desktop/mnt/host/wsl/docker-desktop-bind-mounts/Ubuntu/${createHash("sha256").update(file).digest("hex")}`;
  expect(source(`/host_mnt${root}`)).toBe(root);
  expect(source(`\\\\wsl.localhost\\Ubuntu${root.replaceAll("/", "\\")}`)).toBe(root);
  expect(source(hashed(`${path.dirname(root)}/`))).toBe(path.dirname(root));
  expect(source(hashed(project.path("tests")))).toBe(project.path("tests"));
  expect(source(hashed("/elsewhere"))).toBeUndefined();
  const labels = { "desktop.docker.io/binds/3/Source": root, "desktop.docker.io/binds/3/Target": "/app" };
  expect(source(hashed("/elsewhere"), labels)).toBe(root);
});
