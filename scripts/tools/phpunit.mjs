import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { outputOf, run } from "../project.mjs";
import { once } from "../provide.mjs";

/** Debian 13 has PHPUnit 11.5, which still runs on Debian 12's PHP. The system's own is PHPUnit 9. */
const SUITE = "trixie";
const PHP_ITSELF = /^php(\d|-(cli|common|mbstring|xml)$)/;

export function provide() {
  once("phpunit", [`phpunit/${SUITE}`], (dir) => {
    const apt = path.join(dir, "apt");
    for (const deb of download(apt)) run("dpkg", ["--extract", deb, dir]);
    rmSync(apt, { recursive: true });
    // Debian's autoloaders name the system's folder, which holds the libraries of PHPUnit 9.
    const library = path.join(dir, "usr/share/php");
    const sources = readdirSync(library, { recursive: true }).filter((name) => /autoload\.php$/i.test(name));
    for (const file of [
      ...sources.map((name) => path.join(library, name)),
      path.join(dir, "usr/bin/phpunit"),
    ]) {
      const text = readFileSync(file, "utf8");
      writeFileSync(file, text.replace(/'(\/usr\/share\/php\/|(?=PHPUnit\/Autoload))/g, `'${library}/`));
    }
  });
}

/** Uses a package list of its own, from the system's mirror, so nothing is installed or changed there. */
function download(apt) {
  const targets = outputOf("apt-get", ["indextargets", "--format", "$(REPO_URI)", "Label: Debian"]);
  const mirror = targets?.split("\n")[0];
  if (!mirror) throw new Error("it comes from Debian's packages, and apt knows no Debian mirror.");
  mkdirSync(path.join(apt, "lists/partial"), { recursive: true });
  writeFileSync(path.join(apt, "status"), "");
  writeFileSync(path.join(apt, "sources.list"), `deb ${mirror} ${SUITE} main\n`);
  const options = Object.entries({
    "Dir::Etc::SourceList": path.join(apt, "sources.list"),
    "Dir::Etc::SourceParts": "-",
    "Dir::State::Lists": path.join(apt, "lists"),
    "Dir::State::Status": path.join(apt, "status"),
    "Dir::Cache": apt,
    "Acquire::Languages": "none",
  }).map(([name, value]) => `-o${name}=${value}`);
  run("apt-get", [...options, "-qq", "update"]);
  const plan =
    outputOf("apt-get", [...options, "--simulate", "--no-install-recommends", "install", "phpunit"]) ?? "";
  const names = [...plan.matchAll(/^Inst (php\S+)/gm)]
    .map(([, name]) => name)
    .filter((name) => !PHP_ITSELF.test(name));
  run("apt-get", [...options, "-qq", "download", ...names], { cwd: apt });
  return readdirSync(apt)
    .filter((name) => name.endsWith(".deb"))
    .map((name) => path.join(apt, name));
}
