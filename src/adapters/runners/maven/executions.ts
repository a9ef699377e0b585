import { classFile, matchesPath, passes, type TestFilter } from "../../families/jvm/test-filter.ts";
import type { XmlElement } from "../../shared/junit-xml.ts";
import { elementsAt, type Poms, textAt } from "./pom.ts";

export type TestPlugin = "surefire" | "failsafe";

/** One run of Surefire or Failsafe in a module's lifecycle. */
export interface TestExecution {
  plugin: TestPlugin;
  /** Absent if Maven's default applies. */
  version?: string;
  /** The phase that the build must reach for this execution, and for whatever cleans up after it. */
  phase: Phase;
  classes: TestFilter;
  tags: TestFilter;
  skipped: boolean;
  /** The execution fails a module in which it finds no test, whatever the command line says. */
  strict: boolean;
  /** The execution has its own list of tests, in a file or a setting, so it ignores our filter file. */
  ownList: boolean;
}

export const PHASES = ["test", "package", "verify"] as const;
export type Phase = (typeof PHASES)[number];

/** Classes that are nested are left out unless the pom says otherwise. */
export const DEFAULT_EXCLUDE = "**/*$*";
const PLUGINS = {
  surefire: { goal: "test", includes: ["Test*", "*Test", "*Tests", "*TestCase"] },
  failsafe: { goal: "integration-test", includes: ["IT*", "*IT", "*ITCase"] },
};
const read = new WeakMap<XmlElement, TestExecution[]>();

/** The same objects each time for one reading of the poms, so they can be compared. */
export function executionsOf(poms: Poms, module: string): TestExecution[] {
  const pom = poms.of(module);
  const executions = (pom && read.get(pom)) ?? readExecutions(poms, module);
  if (pom) read.set(pom, executions);
  return executions;
}

function readExecutions(poms: Poms, module: string): TestExecution[] {
  return (["surefire", "failsafe"] as const).flatMap((plugin) => {
    const name = `maven-${plugin}-plugin`;
    const builtIn = plugin === "surefire" && textAt(poms.of(module), "packaging") !== "pom";
    if (!builtIn && poms.plugins(module, name, { managed: false }).length === 0) return [];
    const mentions = poms.plugins(module, name);
    const all = mentions.flatMap((one) => elementsAt(one, "executions/execution"));
    const idOf = (execution: XmlElement): string => textAt(execution, "id") ?? "default";
    return [...new Set([...(builtIn ? ["default-test"] : []), ...all.map(idOf)])].flatMap((id) => {
      const own = all.filter((execution) => idOf(execution) === id);
      const { goal } = PLUGINS[plugin];
      const goals = own.flatMap((one) => elementsAt(one, "goals/goal")).map(({ text }) => text.trim());
      const phase = own.map((one) => textAt(one, "phase")).find((one) => one !== undefined) ?? goal;
      const bound = (goals.includes(goal) || (builtIn && id === "default-test")) && phaseFor(phase);
      return bound
        ? [{ plugin, phase: bound, ...settingsOf(poms, module, plugin, [...own, ...mentions]) }]
        : [];
    });
  });
}

/** Nothing for `none`, or for a phase past `verify`, which would publish. */
function phaseFor(phase: string): Phase | undefined {
  if (/integration-test$|^verify$/.test(phase)) return "verify";
  if (/package$/.test(phase)) return "package";
  return /test|compile/.test(phase) ? "test" : undefined;
}

/** `holders` are the elements that may configure it, the most specific first. */
function settingsOf(poms: Poms, module: string, plugin: TestPlugin, holders: XmlElement[]) {
  const expand = (text: string): string => poms.expand(module, text).replace(/^\$\{[^}]*\}$/, "");
  const given = (name: string): XmlElement | undefined =>
    holders.flatMap((holder) => elementsAt(holder, `configuration/${name}`))[0];
  const values = (name: string, property = name): string[] => {
    const element = given(name) ?? { children: [], text: `\${${property}}` };
    const entries = element.children.length > 0 ? element.children : [element];
    return entries.map(({ text }) => expand(text)).filter(Boolean);
  };
  const patterns = (name: string): string[] =>
    values(name, `${plugin}.${name}`).flatMap((list) => list.split(",").map((one) => one.trim()));
  const [includes, excludes] = [patterns("includes"), patterns("excludes")];
  const positive = includes.filter((one) => !one.startsWith("!"));
  const negated = includes.filter((one) => one.startsWith("!")).map((one) => one.slice(1));
  const skips = [
    values("skip", "maven.test.skip"),
    values("skipTests"),
    plugin === "failsafe" ? values("skipITs") : [],
  ];
  const ownList = ["test", "includesFile", "excludesFile", "suiteXmlFiles"].some(given);
  return {
    version: holders.map((one) => expand(textAt(one, "version") ?? "")).find(Boolean),
    classes: {
      include: includes.length > 0 || ownList ? positive : PLUGINS[plugin].includes,
      exclude: [...negated, ...(excludes.length > 0 || given("excludes") ? excludes : [DEFAULT_EXCLUDE])],
    },
    tags: { include: values("groups"), exclude: values("excludedGroups") },
    skipped: skips.flat().includes("true"),
    strict: ["failIfNoTests", "failIfNoSpecifiedTests"].some(
      (name) => expand(given(name)?.text ?? "") === "true",
    ),
    ownList,
  };
}

/** Whether its includes and excludes let a class through. */
export function takesClass({ classes }: TestExecution, className: string): boolean {
  return passes(classes, (pattern) => matchesClass(pattern, classFile(className)));
}

function matchesClass(pattern: string, file: string): boolean {
  const regex = /^%regex\[(.*)\]$/s.exec(pattern)?.[1];
  if (regex === undefined) {
    const stem = pattern.replace(/\.(java|class|\*)$/, "");
    const ant = `**/${stem.includes("/") ? stem.replace(/^\*\*\//, "") : stem.replaceAll(".", "/")}`;
    return matchesPath(`${ant}.class`, file) || (stem === pattern && matchesPath(ant, file));
  }
  try {
    return new RegExp(`^(?:${regex})$`).test(file);
  } catch {
    // Java has syntax that JavaScript lacks.
    return false;
  }
}
