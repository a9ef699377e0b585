import { mkdirSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { outputOf, run, TOOLS } from "../project.mjs";
import { once } from "../provide.mjs";

export const usedBy = ["coverage/phpunit"];

const DIRECTIVES = { pcov: "extension", xdebug: "zend_extension" };

/** Unpacked, not installed: only a PHP with .tools/php-coverage/<driver> in PHP_INI_SCAN_DIR loads one. */
export function provide() {
  const [version, extensions] =
    outputOf("php", ["-r", 'echo PHP_MAJOR_VERSION, ".", PHP_MINOR_VERSION, " ", PHP_EXTENSION_DIR;'])
      ?.trim()
      .split(" ") ?? [];
  if (!extensions) throw new Error("PHP is not on PATH. Install it first.");
  const packages = Object.keys(DIRECTIVES).map((driver) => `php${version}-${driver}`);
  // Its settings name the place that it is unpacked in.
  once("php-coverage", [...packages, realpathSync(TOOLS)], (dir) => {
    run("apt-get", ["-qq", "download", ...packages], { cwd: dir });
    for (const deb of readdirSync(dir)) {
      run("dpkg", ["--extract", path.join(dir, deb), dir]);
      rmSync(path.join(dir, deb));
    }
    for (const [driver, directive] of Object.entries(DIRECTIVES)) {
      mkdirSync(path.join(dir, driver));
      const library = path.join(realpathSync(dir), extensions, `${driver}.so`);
      // Both are off, as on a machine that wants its plain runs fast.
      const settings = `${directive}="${library}"\npcov.enabled=0\nxdebug.mode=off\n`;
      writeFileSync(path.join(dir, driver, "driver.ini"), settings);
    }
  });
}
