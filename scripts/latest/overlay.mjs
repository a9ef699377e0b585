import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import path from "node:path";
import { outputOf, run, TOOLS } from "../project.mjs";

/** A stand-in for .tools, made of links to it, in which some tools are replaced. */
export class Overlay {
  constructor(dir) {
    this.dir = dir;
    for (const name of readdirSync(TOOLS)) {
      // The programs in bin find their tools by relative paths.
      if (name === "bin") cpSync(path.join(TOOLS, name), path.join(dir, name), { recursive: true });
      else symlinkSync(path.join(TOOLS, name), path.join(dir, name));
    }
  }

  /** An empty folder in place of that tool's link. */
  fresh(name) {
    const dir = path.join(this.dir, name);
    rmSync(dir, { force: true });
    mkdirSync(dir);
    return dir;
  }

  /** The pinned environment of that name, with the newest of each package. Gives their versions. */
  venv(name) {
    const pins = readFileSync(path.join(TOOLS, name, ".pins"), "utf8").split("\n");
    const packages = pins.map((pin) => pin.replace(/==.*/, "").toLowerCase());
    const python = path.join(this.fresh(name), "bin", "python");
    run("python3", ["-m", "venv", path.join(this.dir, name)]);
    run(python, ["-m", "pip", "install", "--quiet", ...packages]);
    const installed = outputOf(python, ["-m", "pip", "freeze"]).split("\n");
    return installed.filter((line) => packages.includes(line.replace(/==.*/, "").toLowerCase()));
  }
}
