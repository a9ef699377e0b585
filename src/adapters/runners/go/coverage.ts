import path from "node:path";
import { realPath } from "../../../base/paths.ts";
import type { ReportFiles, RunRequest } from "../../contract.ts";
import type { CoverageFeed, SourceLines } from "../../coverage.ts";
import { ownersOf } from "../../shared/owners.ts";
import type { GoPackage } from "./package.ts";
import { Profiles } from "./profile.ts";
import type { GoSettings } from "./settings.ts";
import type { GoTool } from "./tool.ts";

/** What one `go test` needs in order to be measured. */
export interface CoverageFlags {
  flags: string[];
  /** The ending of each package's profile, if they go through `perPackage`. */
  suffix?: string;
  env: Record<string, string>;
  reports: ReportFiles;
  /** Feeds what was measured, once these packages' tests have run. */
  finish(packages: GoPackage[]): void;
}

/** Returns a function that sets up coverage for each process of the run, if coverage is wanted and possible. */
export function goCoverage(
  request: RunRequest,
  go: GoTool,
  settings?: GoSettings,
): (() => CoverageFlags) | undefined {
  const { coverage, machine, purpose } = request;
  if (!coverage) return undefined;
  const fuzzes = settings?.has("fuzz");
  if (purpose === "debug" || fuzzes) {
    coverage.unavailable(`Go's coverage is not measured ${fuzzes ? "with -fuzz" : "in the debugger"}.`);
    return undefined;
  }
  // By default a package's tests would be measured in that package alone.
  const everywhere = go.module.withLocal().map(({ root }) => `${go.argumentFor(root)}/...`);
  const scope = settings?.has("coverpkg") ? [] : [`-coverpkg=${[...new Set(everywhere)].join(",")}`];
  // For a package without tests Go starts `go tool covdata` outside the module, where the installed Go would answer.
  const env: CoverageFlags["env"] = settings?.downloaded
    ? { GOTOOLCHAIN: `${settings.downloaded}+auto` }
    : {};
  let processes = 0;
  return () => {
    const suffix = `.${++processes}.cover`;
    const joined = machine.scratchPath(`joined${suffix}`);
    const reader = new ProfileReader(request, coverage, go, suffix);
    return {
      flags: [...scope, `-coverprofile=${joined}`],
      env,
      suffix: settings?.wraps ? suffix : undefined,
      reports: { dirs: [path.dirname(joined)], suffix, read: reader.read },
      finish: reader.finish,
    };
  };
}

/** Gathers the profiles of one process: one for each package, or else the one into which Go joined them. */
class ProfileReader {
  private readonly profiles: Profiles;
  private readonly ran = new Map<string, SourceLines[]>();
  private readonly dirs = new Map<string, string>();

  constructor(
    private readonly request: RunRequest,
    private readonly feed: CoverageFeed,
    { module }: GoTool,
    private readonly suffix: string,
  ) {
    const modules = module.withLocal();
    this.profiles = new Profiles((printed) => {
      if (path.isAbsolute(printed)) return printed;
      // A nested module's path may begin with that of the module around it.
      const [owner] = modules
        .filter((candidate) => candidate.dirOf(printed))
        .sort((a, b) => b.importPath(b.root).length - a.importPath(a.root).length);
      return owner?.dirOf(printed);
    });
  }

  /** A file that grows is offered again, and then replaces what was read of it. */
  read: ReportFiles["read"] = ({ path: file, bytes }) => {
    const [name = "", isNote] = path.basename(file, this.suffix).split(".");
    if (isNote) this.dirs.set(name, realPath(String(bytes).replace(/\n$/, "")));
    else this.ran.set(name, this.profiles.read(String(bytes)));
    return true;
  };

  finish = (packages: GoPackage[]): void => {
    const { feed, request } = this;
    for (const source of this.profiles.measurable()) feed.measurable(source);
    for (const [name, sources] of this.ran) {
      if (sources.length === 0) continue;
      const dir = this.dirs.get(name);
      const tests = packages.flatMap((one) => (!dir || one.dir === dir ? [...one.finished] : []));
      const owners = ownersOf(new Set(tests), request.targets);
      if (owners.length > 0) feed.ran(owners, sources);
      else feed.ranOutside(sources, request.report.position(dir ?? request.root));
    }
  };
}
