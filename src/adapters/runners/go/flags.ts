/** The user's arguments, as `go test` divides them. */
export interface Flags {
  /** For `go build` and `go list`. */
  build: string[];
  /** For the test binary, under the names that it knows. */
  binary: string[];
}

const BUILD_VALUE =
  /^(asmflags|buildmode|compiler|covermode|coverpkg|gccgoflags|gcflags|installsuffix|ldflags|mod|modfile|overlay|p|pgo|pkgdir|tags|toolexec)$/;
const BUILD_SWITCH = /^(a|asan|buildvcs|cover|linkshared|modcacherw|msan|race|work|x)$/;
const TEST_VALUE =
  /^(bench|benchtime|count|cpu|fuzz|fuzztime|fuzzminimizetime|list|outputdir|parallel|run|shuffle|skip|timeout|trace|\w+profile\w*)$/;
const TEST_SWITCH = /^(artifacts|benchmem|failfast|fullpath|short)$/;
/** These would undo what a debugger needs, or mean something to `go test` alone. */
const DROPPED_VALUE = /^(exec|o|vet)$/;
const DROPPED_SWITCH = /^(c|json|trimpath|v)$/;

export function divideFlags(args: readonly string[]): Flags {
  const [ours, passedOn] = splitAtArgs(args);
  const flags: Flags = { build: [], binary: [] };
  for (let index = 0; index < ours.length; index++) {
    const arg = ours[index] as string;
    const [, name = "", given] = /^--?([\w.-]+)(=.*)?$/s.exec(arg) ?? [];
    const takesValue = [BUILD_VALUE, TEST_VALUE, DROPPED_VALUE].some((names) => names.test(name));
    const value = given ?? (takesValue ? `=${ours[++index] ?? ""}` : "");
    if (BUILD_VALUE.test(name) || BUILD_SWITCH.test(name)) flags.build.push(`-${name}${value}`);
    else if (TEST_VALUE.test(name) || TEST_SWITCH.test(name)) flags.binary.push(`-test.${name}${value}`);
    else if (!DROPPED_VALUE.test(name) && !DROPPED_SWITCH.test(name)) flags.binary.push(arg);
  }
  flags.binary.push(...passedOn.slice(1));
  return flags;
}

/** Without `-v`, which would take the marks off Go's own lines, and without packages, which the run chooses. */
export function withoutOurs(args: readonly string[]): string[] {
  const isValue = (index: number): boolean =>
    [BUILD_VALUE, TEST_VALUE].some((names) =>
      names.test(/^--?(\w+)$/.exec(args[index - 1] ?? "")?.[1] ?? ""),
    );
  const [own] = splitAtArgs(args);
  const ours = (index: number): RegExp =>
    index < own.length ? /^--?(test\.)?v(=\w+)?$|^\.\/\.\.\.$/ : /^--?test\.v(=\w+)?$/;
  return args.filter((arg, index) => isValue(index) || !ours(index).test(arg));
}

/** What comes before `-args`, and the rest, which `go test` does not look at. */
export function splitAtArgs(args: readonly string[]): [string[], string[]] {
  const index = args.findIndex((arg) => /^--?args$/.test(arg));
  return index < 0 ? [[...args], []] : [args.slice(0, index), args.slice(index)];
}
