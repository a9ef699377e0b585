import type { CargoPackage, CargoTarget } from "./manifest.ts";

/** The user's arguments for Cargo. Arguments that choose packages or targets apply only when a folder is run. */
export interface CargoArguments {
  packages: string[];
  excluded: string[];
  /** Such as `--all-targets` or `--test=name`. */
  targets: string[];
  features: string[];
  rest: string[];
}

const TAKES_VALUE = /^(-p|-F|--(package|exclude|features|bin|test|example|bench|message-format))$/;
const TARGET = /^--(all-targets|lib|doc|bins?|tests?|examples?|bench|benches)$/;
/** A quiet run names neither its binaries nor its tests, and the run needs a format of its own. */
const DROPPED = /^(-q|--(quiet|message-format|workspace|all))$/;

export function parseArguments(args: readonly string[]): CargoArguments {
  const parsed: CargoArguments = { packages: [], excluded: [], targets: [], features: [], rest: [] };
  for (let index = 0; index < args.length; index++) {
    const arg = args[index] as string;
    const [, name = arg, attached] = /^(-[pF]|--[\w-]+(?==))=?(.+)$/s.exec(arg) ?? [];
    const value = attached ?? (TAKES_VALUE.test(name) ? args[++index] : undefined);
    if (name === "-p" || name === "--package") parsed.packages.push(value ?? "");
    else if (name === "--exclude") parsed.excluded.push(value ?? "");
    else if (name === "-F" || name === "--features")
      parsed.features.push(...(value?.match(/[^\s,]+/g) ?? []));
    else if (TARGET.test(name)) parsed.targets.push(value === undefined ? name : `${name}=${value}`);
    else if (!DROPPED.test(name)) parsed.rest.push(arg);
  }
  return parsed;
}

/** The arguments without those that would keep libtest from naming each test. */
export function withoutTerse(testArgs: readonly string[]): string[] {
  return testArgs.filter(
    (arg, index) => !/^(-q|--quiet|--format(=.*)?)$/.test(arg) && testArgs[index - 1] !== "--format",
  );
}

const fits = (name: string, glob: string): boolean =>
  new RegExp(
    `^${glob
      .replace(/@.*/, "")
      .replace(/[^\w*?-]/g, "")
      .replace(/[*?]/g, ".$&")}$`,
  ).test(name);

export function takesPackage({ packages, excluded }: CargoArguments, { name }: CargoPackage): boolean {
  const named = (globs: string[]): boolean => globs.some((glob) => fits(name, glob));
  return !named(excluded) && (packages.length === 0 || named(packages));
}

/** The features that are on in a package, as far as its manifest and the arguments tell. */
export function enabledFeatures({ features, rest }: CargoArguments, owner: CargoPackage): string[] {
  if (rest.includes("--all-features")) return [...owner.features.keys()];
  const enabled = new Set(features.map((feature) => feature.replace(`${owner.name}/`, "")));
  if (!rest.includes("--no-default-features")) enabled.add("default");
  for (const feature of enabled)
    for (const implied of owner.features.get(feature) ?? []) enabled.add(implied);
  return [...enabled];
}

/** Whether `cargo test` runs a target of a whole package. */
export function takesTarget(args: CargoArguments, owner: CargoPackage, target: CargoTarget): boolean {
  const { kind, name, tested, features } = target;
  const enabled = enabledFeatures(args, owner);
  if (!features.every((feature) => enabled.includes(feature))) return false;
  if (args.targets.length === 0) return tested;
  return args.targets.some((flag) => {
    const [option, glob = "*"] = flag.slice(2).split("=");
    if (option === "tests") return tested;
    return (
      option === "all-targets" || ([kind, `${kind}s`, `${kind}es`].includes(option ?? "") && fits(name, glob))
    );
  });
}

export function takesDocs({ targets }: CargoArguments): boolean {
  return targets.length === 0 || targets.includes("--doc");
}
