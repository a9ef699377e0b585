import { relativePosix } from "../../../base/paths.ts";
import type { ProjectFiles } from "../../../base/project-files.ts";
import type { Machine } from "../../contract.ts";
import { executionsOf, PHASES, type Phase } from "./executions.ts";
import { filterFor } from "./filters.ts";
import { needsJars } from "./module.ts";
import type { Reactor } from "./reactors.ts";
import { pluginsFor, type Route } from "./routing.ts";

export interface MavenSelection {
  reactor: Reactor;
  modules: string[];
  routes: Route[];
  /** Everything is to run, so there is no filter. */
  whole: boolean;
  /** Package the needed modules even if nothing in the poms calls for it. */
  packaged?: boolean;
}

/** The modules that the selected ones need hold none of the tests, and a failure must not stop later modules. */
const LENIENCE = [
  "-DfailIfNoTests=false",
  "-Dsurefire.failIfNoSpecifiedTests=false",
  "-Dfailsafe.failIfNoSpecifiedTests=false",
  "-Dit.failIfNoSpecifiedTests=false",
  "-Dmaven.test.failure.ignore=true",
];
export const FAIL_NEVER = "--fail-never";

export function mavenArguments(files: ProjectFiles, machine: Machine, selection: MavenSelection): string[] {
  const { reactor, modules, routes, whole, packaged } = selection;
  const { top, model } = reactor;
  const built = whole ? model.modules : model.poms.withNeeded(modules, top);
  const jars =
    built.some((module) => needsJars(files, model.poms, module, top)) || (packaged && built.length > 1);
  const phases = new Set([...routes.flatMap(phasesOf), ...(jars ? ["package"] : [])]);
  const phase = PHASES.findLast((one) => phases.has(one)) ?? "test";
  const running = built
    .flatMap((module) => executionsOf(model.poms, module))
    .filter((one) => PHASES.indexOf(one.phase) <= PHASES.indexOf(phase));

  const toFailsafe = routes.filter((route) => pluginsFor(route).includes("failsafe"));
  const unbound = toFailsafe.some(({ executions }) =>
    executions.every(({ plugin }) => plugin !== "failsafe"),
  );
  const filters = (["surefire", "failsafe"] as const).flatMap((plugin) => {
    const own = running.filter((one) => one.plugin === plugin);
    const idle = plugin === "failsafe" && own.length === 0 && !unbound;
    return whole || idle ? [] : [filterFor(machine, plugin, routes, own)];
  });
  const projects = modules.map((module) => relativePosix(top, module) || ".");
  return [
    ...(whole || model.modules.length === 1 ? [] : ["--projects", projects.join(","), "--also-make"]),
    ...LENIENCE,
    // The modules after one that insists on having tests are built only with this flag.
    !whole && running.some(({ strict }) => strict) ? FAIL_NEVER : "--fail-at-end",
    // Older versions cut a trace down to the test's class, and so lose the frames of the code under test.
    "-DtrimStackTrace=false",
    ...(whole ? [] : ["-Djacoco.haltOnFailure=false"]),
    ...filters,
    phase,
    ...(unbound ? ["failsafe:integration-test", "failsafe:verify"] : []),
  ];
}

function phasesOf(route: Route): Phase[] {
  const plugins = pluginsFor(route);
  const forced = route.executions.filter(({ plugin }) => plugins.includes(plugin));
  const willing = (route.matching.length > 0 ? route.matching : forced).filter(({ skipped }) => !skipped);
  return willing.slice(0, route.matching.length > 0 ? undefined : 1).map(({ phase }) => phase);
}
