import { pathToFileURL } from "node:url";
import { realPath } from "../../../base/paths.ts";
import { filesOf } from "../../../tree/navigate.ts";
import type { Json, JsonObject, Position } from "../../../tree/types.ts";
import { type AdapterContext, type RunRequest, UserError } from "../../contract.ts";
import { InstalledJdks, type Jdk, majorVersion } from "./installed.ts";

/** The Java version that a build asks for. */
export interface DeclaredJava {
  version: number;
  /** The file that says so, relative to the root. */
  file: string;
  /** The build finds or downloads that JDK by itself, whichever one starts it. */
  toolchain?: boolean;
  /** The tool or plugin that needs this version to run at all, whatever the build compiles for. */
  tool?: string;
}

export interface JdkChoice {
  /** Absent if the environment's `java` cannot be traced to a JDK; the build then finds it as in a shell. */
  jdk?: Jdk;
  rule: string;
}

const SERVER_TIMEOUT_MS = 2000;
const VM_LOCATION = "org.eclipse.jdt.ls.core.vm.location";
const SOURCE_LEVEL = "org.eclipse.jdt.core.compiler.source";

/** The last JDK that compiles for each of the oldest targets. */
const LAST_FOR_TARGET: Record<number, number> = { 5: 8, 6: 11, 7: 19 };

/** One JDK builds all the modules of a run, so it must suit the most demanding. */
function highest(declared: (DeclaredJava | undefined)[]): DeclaredJava | undefined {
  return declared.reduce((best, one) => ((one?.version ?? 0) > (best?.version ?? 0) ? one : best), undefined);
}

export function describeJdk({ home, version }: Jdk): string {
  return version ? `Java ${version} at ${home}` : home;
}

export function jdkNote({ jdk, rule }: JdkChoice): string {
  return `JDK: ${jdk ? describeJdk(jdk) : "java on PATH"} (${rule})`;
}

/** Chooses the JDK for one run. */
export class JdkChooser {
  private readonly file: string;
  private known?: Promise<Jdk[]>;

  private constructor(
    private readonly context: AdapterContext,
    private readonly request: RunRequest,
    private readonly adapter: string,
    private readonly givenHome: string | undefined,
    readonly installed: InstalledJdks,
  ) {
    const [target] = request.targets as [Position];
    this.file = (filesOf(target)[0] ?? target).path;
  }

  /** `env` is what the options and the run add to the environment. */
  static async create(
    context: AdapterContext,
    request: RunRequest,
    adapter: string,
    env: Record<string, string>,
  ): Promise<JdkChooser> {
    const installed = new InstalledJdks(request.machine, request.root, await request.machine.environment());
    return new JdkChooser(context, request, adapter, env.JAVA_HOME, installed);
  }

  /** `demands` are the modules' targets and what the build's tools need. */
  async choose(demands: (DeclaredJava | undefined)[]): Promise<JdkChoice> {
    const declared = highest(demands);
    const { machine, purpose } = this.request;
    if (purpose === "explain" && machine.remote) return { rule: "a run chooses it on the remote machine" };
    const given = await this.fromOptions();
    if (given) return given;

    const answer = (await this.ask({
      command: "java.project.getSettings",
      arguments: [pathToFileURL(this.file).href, [VM_LOCATION, SOURCE_LEVEL]],
    })) as JsonObject | undefined;
    const [location, level] = [answer?.[VM_LOCATION], majorVersion(String(answer?.[SOURCE_LEVEL] ?? ""))];
    const [served] = typeof location === "string" ? await this.installed.at([{ home: location }]) : [];
    const needed = declared ?? (level ? { version: level, file: "the project in jdtls" } : undefined);
    // Without a runtime for the project's level, jdtls names its own JDK, which may be too old.
    if (served && (served.version ?? Number.POSITIVE_INFINITY) >= (needed?.version ?? 0)) {
      return {
        jdk: served,
        rule: `jdtls uses it for this project${level ? `, at source level ${level}` : ""}`,
      };
    }
    if (needed) return this.forVersion(needed, highest(demands.filter((one) => !one?.toolchain))?.version);
    return {
      jdk: await this.installed.ofEnvironment(),
      rule: "the environment's, since the build declares no version",
    };
  }

  /** Every JDK to choose from, in order of preference. */
  all(): Promise<Jdk[]> {
    this.known ??= (async () => {
      const { context, request, installed } = this;
      const [option, setting, own, usual] = await Promise.all([
        context.option(request.root, "runtimes", request.root),
        this.ask({ setting: "java.configuration.runtimes" }),
        installed.ofEnvironment(),
        installed.inUsualPlaces(),
      ]);
      const listed = await installed.at([...runtimesIn(option), ...runtimesIn(setting)]);
      const all = [...listed, ...(own ? [own] : []), ...usual];
      const places = all.map(({ home }) => (request.machine.remote ? home : realPath(home)));
      return all.filter((_, index) => places.indexOf(places[index] as string) === index);
    })();
    return this.known;
  }

  private async fromOptions(): Promise<JdkChoice | undefined> {
    const { root, env } = this.request;
    const option = env.JAVA_HOME ? undefined : await this.context.option(root, "java_home", root);
    const home = option || this.givenHome;
    if (!home) return undefined;
    const rule = option ? `builtin.${this.adapter}.java_home` : "JAVA_HOME in env";
    const [jdk] = await this.installed.at([{ home: String(home) }]);
    if (!jdk)
      throw new UserError(`${rule} is ${home}, which has no bin/java. Set it to the folder of a JDK.`);
    return { jdk, rule };
  }

  /** `least` is the lowest version that can start the build, even if a toolchain then compiles. */
  private async forVersion({ version, file, toolchain, tool }: DeclaredJava, least = 0): Promise<JdkChoice> {
    const own = await this.installed.ofEnvironment();
    const rule = tool ? `${tool} needs Java ${version}` : `${file} declares Java ${version}`;
    const isShim = !own?.version && (await this.request.machine.which(["java"]));
    // A version manager's shim follows the project's files, so only a run may start it.
    if (isShim && this.request.purpose === "explain")
      return { jdk: own, rule: `the environment's, if a run finds it new enough: ${rule}` };
    const current = own?.version ?? (await this.installed.versionOnPath()) ?? 0;
    const kept = { jdk: own, rule: `the environment's, which is new enough: ${rule}` };
    if (current >= version && current <= (LAST_FOR_TARGET[version] ?? current)) return kept;
    const all = await this.all();
    const exact = all.find((jdk) => jdk.version === version);
    if (exact) return { jdk: exact, rule };
    if (toolchain && current >= least)
      return { jdk: own, rule: `the environment's; ${rule} as a toolchain, which the build must provide` };
    const newer = all.filter((jdk) => (jdk.version ?? 0) >= (toolchain ? least : version));
    const [nearest] = newer.sort((a, b) => (a.version ?? 0) - (b.version ?? 0));
    if (nearest) return { jdk: nearest, rule: `${rule}, and this is the nearest newer one` };
    // The version that a tool needs is only our guess, and the tool itself says best what is wrong.
    if (tool || current >= version || (current === 0 && (await this.request.machine.which(["java"]))))
      return { jdk: own, rule: `the environment's; ${rule}, which was not found` };
    throw new UserError(
      `Java ${version} is needed, as ${file} declares. Found: ${all.map(describeJdk).join(", ") || "no JDK"}. ` +
        `Install it, or name its folder in builtin.${this.adapter}.runtimes.`,
    );
  }

  private async ask(
    question: { command: string; arguments: Json[] } | { setting: string },
  ): Promise<Json | undefined> {
    // jdtls knows the editor's JDKs, not another machine's.
    if (this.request.machine.remote) return undefined;
    const request = { server: "jdtls", path: this.file, timeoutMs: SERVER_TIMEOUT_MS, ...question };
    return this.context.askLanguageServer(request).catch(() => undefined);
  }
}

/** A list of folders or of jdtls's `{ name, path }`, or a table from versions to folders. */
function runtimesIn(value: Json | undefined): Jdk[] {
  if (!value || typeof value !== "object") return [];
  return Object.entries(value).flatMap(([key, entry]) => {
    const { name = Array.isArray(value) ? "" : key, path: home } =
      typeof entry === "string" ? ({ path: entry } as JsonObject) : ((entry ?? {}) as JsonObject);
    return typeof home === "string" ? [{ home, version: majorVersion(String(name)) }] : [];
  });
}
