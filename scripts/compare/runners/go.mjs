import { execFileSync } from "node:child_process";
import path from "node:path";

const STATUS = { pass: "passed", fail: "failed", skip: "skipped" };

export const adapter = "go";

export const detect = ({ has }) => has("go.mod", "go.work");

export const command = () => "go test";

export const reportArguments = (_, args) => ["-json", "-count=1", ...(args.length > 0 ? args : ["./..."])];

export function read({ dir, env, output }) {
  const events = output
    .split("\n")
    .filter((line) => line.startsWith('{"'))
    .map((line) => JSON.parse(line))
    .filter(({ Test, Action }) => Test && Action in STATUS);
  const packages = [...new Set(events.map(({ Package }) => Package))];
  const listed = execFileSync("go", ["list", "-e", "-f", "{{.Dir}}", ...packages], { cwd: dir, env });
  const folders = String(listed).split("\n");
  const ran = new Set(events.map(({ Package, Test }) => `${Package} ${Test}`));
  // A subtest's own name may hold slashes, so any shorter name may be its parent.
  for (const { Package, Test } of events) {
    for (const { index } of Test.matchAll(/\//g)) ran.delete(`${Package} ${Test.slice(0, index)}`);
  }
  return events
    .filter(({ Package, Test }) => ran.has(`${Package} ${Test}`))
    .map(({ Package, Test, Action }) => ({
      keys: keys(path.relative(dir, folders[packages.indexOf(Package)]) || ".", Test),
      status: STATUS[Action],
    }));
}

export const keysOf = ({ file, names }) => keys(path.dirname(file), names.join("/").replace(/\s/g, "_"));

/** A testify method is shown below its suite, and run below the test that starts the suite. */
function keys(folder, name) {
  const parts = name.split("/");
  return [name, parts.slice(1).join("/") || name, parts[0]].map((key) => `${folder} ${key}`);
}
