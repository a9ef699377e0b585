import { readdirSync } from "node:fs";
import path from "node:path";
import { realPath } from "../../../base/paths.ts";
import { readText } from "../../../base/project-files.ts";
import type { Machine } from "../../contract.ts";

export interface Jdk {
  home: string;
  /** 8 for 1.8.0, 17 for 17.0.15. */
  version?: number;
}

/** Folders that hold a JDK in each subfolder. */
const USUAL_PLACES = [
  "/usr/lib/jvm",
  "/usr/lib64/jvm",
  "/usr/java",
  "/opt/java",
  "/Library/Java/JavaVirtualMachines",
  "~/Library/Java/JavaVirtualMachines",
  "~/.sdkman/candidates/java",
  "~/.asdf/installs/java",
  "~/.local/share/mise/installs/java",
  "~/.jenv/versions",
  "~/.jabba/jdk",
  "~/.jdks",
  "~/.gradle/jdks",
];
const HOMEBREW = ["/opt/homebrew/opt", "/usr/local/opt"];
const WINDOWS_VENDORS = ["Java", "Eclipse Adoptium", "Microsoft", "Zulu", "Amazon Corretto", "BellSoft"];
const INNER_HOMES = ["", "/Contents/Home", "/libexec/openjdk.jdk/Contents/Home"];

const LIST = 'for dir; do for entry in "$dir"/*; do [ -d "$entry" ] && echo "$entry"; done; done';
const INSPECT = `for home; do
  if [ -x "$home/bin/java" ]; then echo "+$(grep ^JAVA_VERSION= "$home/release" 2>/dev/null)"; else echo; fi
done`;

/** The major version in "17.0.15", "1.8", "JavaSE-1.8" or "VERSION_1_8". */
export function majorVersion(text: string | undefined): number | undefined {
  const digits = /(?:(?<!\d)1[._])?(\d+)/.exec(text ?? "")?.[1];
  return digits ? Number(digits) : undefined;
}

/** Looks at the JDKs of the machine that runs the tests, by their files. */
export class InstalledJdks {
  constructor(
    private readonly machine: Machine,
    private readonly cwd: string,
    private readonly env: Readonly<Record<string, string | undefined>>,
  ) {}

  /**
   * The candidates whose folder holds a Java. A candidate's own `version` is used if its folder has no `release`
   * file.
   */
  async at(candidates: Jdk[]): Promise<Jdk[]> {
    const homes = candidates.map(({ home }) => this.expanded(home));
    const releases = this.machine.remote
      ? await this.shell(INSPECT, homes)
      : await Promise.all(homes.map(this.release));
    return homes.flatMap((home, index) => {
      const declared = /JAVA_VERSION=(.*)/.exec(releases[index] ?? "")?.[1];
      const version =
        majorVersion(declared) ?? candidates[index]?.version ?? majorVersion(path.basename(home));
      return releases[index] ? [{ home, version }] : [];
    });
  }

  /** `JAVA_HOME`, else the one that `java` on PATH belongs to. Nothing where that is a version manager's shim. */
  async ofEnvironment(): Promise<Jdk | undefined> {
    if (this.env.JAVA_HOME) return (await this.at([{ home: this.env.JAVA_HOME }]))[0];
    const java = await this.machine.which(["java"]);
    if (!java) return undefined;
    const [real = java] = this.machine.remote
      ? await this.shell('readlink -f "$1"', [java])
      : [realPath(java)];
    const [jdk] = await this.at([{ home: path.dirname(path.dirname(real)).replace(/[\\/]jre$/, "") }]);
    return jdk?.version ? jdk : undefined;
  }

  /** Only the program can say which Java a version manager's shim, or macOS's stub, stands for. */
  async versionOnPath(): Promise<number | undefined> {
    const java = await this.machine.which(["java"]);
    const said = java && (await this.machine.exec({ command: [java, "-version"], cwd: this.cwd })).stderr;
    return majorVersion(/ version "(.*?)"/.exec(said ?? "")?.[1]);
  }

  async inUsualPlaces(): Promise<Jdk[]> {
    const { ProgramFiles: programs } = this.env;
    const windows = programs ? WINDOWS_VENDORS.map((vendor) => path.join(programs, vendor)) : [];
    const places = [...USUAL_PLACES, ...HOMEBREW, ...windows].map((place) => this.expanded(place));
    const entries = this.machine.remote ? await this.shell(LIST, places) : places.flatMap(entriesOf);
    const homes = entries
      .filter((entry) => entry && (!HOMEBREW.includes(path.dirname(entry)) || entry.includes("jdk")))
      .flatMap((entry) => INNER_HOMES.map((inner) => entry + inner));
    // Only a JDK can compile, so a bare runtime is left out.
    const compilers = homes.map((home) => path.join(home, "bin", "javac"));
    const compiles = this.machine.remote
      ? await this.shell('for one; do [ -x "$one" ] && echo + || echo; done', compilers)
      : await Promise.all(compilers.map((compiler) => this.machine.which([compiler])));
    return this.at(homes.filter((_, index) => compiles[index]).map((home) => ({ home })));
  }

  private readonly release = async (home: string): Promise<string> =>
    (await this.machine.which([path.join(home, "bin", "java")]))
      ? `+${readText(path.join(home, "release")) ?? ""}`
      : "";

  private expanded(home: string): string {
    const user = this.env.HOME ?? this.env.USERPROFILE ?? "~";
    const absolute = home.replace(/^~(?=$|[\\/])/, () => user);
    return path.isAbsolute(absolute) ? absolute : path.join(this.cwd, absolute);
  }

  private async shell(script: string, args: string[]): Promise<string[]> {
    if (args.length === 0) return [];
    const { stdout } = await this.machine.exec({
      command: ["sh", "-c", script, "sh", ...args],
      cwd: this.cwd,
    });
    return stdout.split(/\r?\n/);
  }
}

function entriesOf(dir: string): string[] {
  try {
    return readdirSync(dir).map((name) => path.join(dir, name));
  } catch {
    return [];
  }
}
