import { INTEGRATION_TEST_NAME } from "../../families/jvm/members.ts";
import type { Selector } from "../../families/jvm/selection.ts";

export interface MavenSelection {
  /** Relative to the root; none for the whole reactor. */
  modules: string[];
  selectors: Selector[];
  /** Everything is to run, so the pom's own includes and excludes decide. */
  whole: boolean;
  /** Whether the lifecycle runs Failsafe, with whatever it starts before the tests. */
  failsafeBound: boolean;
}

/** With no filter Surefire would run every unit test, and `skipTests` would also stop Failsafe. */
const NO_TEST = "NeotestSelectedNone";

/** The modules that the selected ones need hold none of the tests, and a failure must not stop later modules. */
const LENIENCE = [
  "-DfailIfNoTests=false",
  "-Dsurefire.failIfNoSpecifiedTests=false",
  "-Dfailsafe.failIfNoSpecifiedTests=false",
  "-Dit.failIfNoSpecifiedTests=false",
  "-Dmaven.test.failure.ignore=true",
  "--fail-at-end",
];

function isIntegrationTest({ className }: Selector): boolean {
  return INTEGRATION_TEST_NAME.test(className.replace(/.*\./, "").replace(/\$.*/, ""));
}

export function mavenArguments({ modules, selectors, whole, failsafeBound }: MavenSelection): string[] {
  const integration = selectors.filter(isIntegrationTest);
  const unit = selectors.filter((selector) => !isIntegrationTest(selector));
  const failsafe = failsafeBound ? ["verify"] : ["test", "failsafe:integration-test", "failsafe:verify"];
  const filters = [
    `-Dtest=${filterOf(unit) || NO_TEST}`,
    ...(integration.length > 0 ? [`-Dit.test=${filterOf(integration)}`] : []),
  ];
  return [
    ...(modules.length > 0 ? ["--projects", modules.join(","), "--also-make"] : []),
    ...LENIENCE,
    // Older versions cut a trace down to the test's class, and so lose the frames of the code under test.
    "-DtrimStackTrace=false",
    ...(whole ? [] : filters),
    ...(integration.length > 0 ? failsafe : ["test"]),
  ];
}

/** Surefire cannot escape its separators, so `?`, which is any one character, stands in for them. */
function filterOf(selectors: Selector[]): string {
  const patterns = selectors.map(({ className, method }) =>
    method ? `${className}#${method.replace(/[,+#!%"]|^ | $/g, "?")}` : className,
  );
  return [...new Set(patterns)].join(",");
}
