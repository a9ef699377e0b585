import { execFileSync } from "node:child_process";
import path from "node:path";

const STATUS = { pass: "passed", fail: "failed", skip: "skipped" };

/** The keys of the tests that had subtests. */
const parents = new Set();

export const adapter = "go";

export const detect = ({ has }) => has("go.mod", "go.work");

export const command = () => "go test";

export const reportArguments = (_, args) => ["-json", "-count=1", ...(args.length > 0 ? args : ["./..."])];

export function read({ dir, env, output }) {
  const all = output
    .split("\n")
    .filter((line) => line.startsWith('{"'))
    .map((line) => JSON.parse(line))
    .filter(({ Test }) => Test);
  const events = all.filter(({ Action }) => Action in STATUS);
  const packages = [...new Set(events.map(({ Package }) => Package))];
  const listed = execFileSync("go", ["list", "-e", "-f", "{{.Dir}}", ...packages], { cwd: dir, env });
  const folders = String(listed).split("\n");
  const ran = new Set(events.map(({ Package, Test }) => `${Package} ${Test}`));
  // A title may hold slashes, so a shorter name is a parent only if its test is under way.
  const active = new Set();
  for (const { Package, Test, Action } of all) {
    const above = Action === "run" ? [...Test.matchAll(/\//g)] : [];
    for (const name of above.map(({ index }) => `${Package} ${Test.slice(0, index)}`))
      if (active.has(name)) ran.delete(name);
    if (Action === "run" || Action === "cont") active.add(`${Package} ${Test}`);
    else if (Action === "pause" || Action in STATUS) active.delete(`${Package} ${Test}`);
  }
  const keysFor = ({ Package, Test }) =>
    keys(path.relative(dir, folders[packages.indexOf(Package)]) || ".", Test);
  const isLeaf = ({ Package, Test }) => ran.has(`${Package} ${Test}`);
  for (const event of events) if (!isLeaf(event)) parents.add(keysFor(event)[0]);
  return events.filter(isLeaf).map((event) => ({ keys: keysFor(event), status: STATUS[event.Action] }));
}

/** Where several tests run a suite, each is shown below the suite's methods. */
export function keysOf({ file, names, trail: [top] }) {
  const [, method, starter, ...rest] = names;
  const ordered =
    top.type === "namespace" && starter?.startsWith("Test") ? [starter, method, ...rest] : names;
  return keys(path.dirname(file), ordered.join("/").replace(/\s/g, "_"));
}

export const isHost = (shown) => shown.names.length === 1 && parents.has(shown.keys[0]);

/** A testify method is shown below its suite, and run below the test that starts the suite. */
function keys(folder, name) {
  const parts = name.split("/");
  return [name, parts.slice(1).join("/") || name, parts[0]].map((key) => `${folder} ${key}`);
}
