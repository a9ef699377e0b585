// Packages of a newer Debian than the system's, for scripts/tools/.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { outputOf, run } from "./project.mjs";

/**
 * Unpacks into `dir` those that `wanted` accepts of the packages and all that they need. It uses a package list
 * of its own, from the system's mirror, so nothing is installed or changed there.
 */
export function unpackFromDebian(suite, packages, dir, wanted) {
  const targets = outputOf("apt-get", ["indextargets", "--format", "$(REPO_URI)", "Label: Debian"]);
  const mirror = targets?.split("\n")[0];
  if (!mirror) throw new Error("it comes from Debian's packages, and apt knows no Debian mirror.");
  const apt = path.join(dir, "apt");
  mkdirSync(path.join(apt, "lists/partial"), { recursive: true });
  writeFileSync(path.join(apt, "status"), "");
  writeFileSync(path.join(apt, "sources.list"), `deb ${mirror} ${suite} main\n`);
  const options = Object.entries({
    "Dir::Etc::SourceList": path.join(apt, "sources.list"),
    "Dir::Etc::SourceParts": "-",
    "Dir::State::Lists": path.join(apt, "lists"),
    "Dir::State::Status": path.join(apt, "status"),
    "Dir::Cache": apt,
    "Acquire::Languages": "none",
  }).map(([option, value]) => `-o${option}=${value}`);
  run("apt-get", [...options, "-qq", "update"]);
  const plan = outputOf("apt-get", [
    ...options,
    "--simulate",
    "--no-install-recommends",
    "install",
    ...packages,
  ]);
  const names = [...(plan ?? "").matchAll(/^Inst (\S+)/gm)].map(([, needed]) => needed).filter(wanted);
  run("apt-get", [...options, "-qq", "download", ...names], { cwd: apt });
  for (const deb of readdirSync(apt).filter((file) => file.endsWith(".deb"))) {
    run("dpkg", ["--extract", path.join(apt, deb), dir]);
  }
  rmSync(apt, { recursive: true });
}
