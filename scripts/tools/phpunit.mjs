import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { unpackFromDebian } from "../debian.mjs";
import { once } from "../provide.mjs";

export const usedBy = ["causes/", "changes/", "phpunit/", "coverage/phpunit"];

/** Debian 13 has PHPUnit 11.5, which still runs on Debian 12's PHP. The system's own is PHPUnit 9. */
const SUITE = "trixie";
const PHP_ITSELF = /^php(\d|-(cli|common|mbstring|xml)$)/;

export function provide() {
  once("phpunit", [`phpunit/${SUITE}`], (dir) => {
    unpackFromDebian(SUITE, ["phpunit"], dir, (name) => name.startsWith("php") && !PHP_ITSELF.test(name));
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
