import { admitsTags, matchesPath } from "../../src/adapters/families/jvm/test-filter.ts";
import { type TestTask, tasksFor } from "../../src/adapters/runners/gradle/tasks.ts";
import type { Position } from "../../src/tree/types.ts";
import { expect, test } from "../support/index.ts";

const ANDROID = "testFreeArmReleaseUnitTest testFreeArmDebugUnitTest testPaidArmDebugUnitTest";

test.for([
  ["test", ANDROID, "testFreeArmDebugUnitTest"],
  ["testPaid", ANDROID, "testPaidArmDebugUnitTest"],
  ["testRelease", ANDROID, "testFreeArmReleaseUnitTest"],
  ["testFreeArmRelease", ANDROID, "testFreeArmReleaseUnitTest"],
  ["androidTest", ANDROID, undefined],
  ["androidUnitTest", "jvmTest testDebugUnitTest", "testDebugUnitTest"],
  ["androidHostTest", "desktopTest testAndroidHostTest", "testAndroidHostTest"],
  ["desktopTest", "testAndroidHostTest desktopTest", "desktopTest"],
  ["commonTest", "testAndroidHostTest desktopTest", "desktopTest"],
  ["commonTest", "testAndroidHostTest", "testAndroidHostTest"],
  ["iosTest", "jvmTest", undefined],
] as const)("src/%s, among %s, goes to %s", ([set, names, expected]) => {
  const tasks = names.split(" ").map((name) => ({ path: name, projectDir: "/m", sourceDirs: [] }));
  expect(tasksFor(tasks as unknown as TestTask[], `/m/src/${set}/kotlin/A.kt`, "/m")[0]?.path).toBe(expected);
});

test("tag expressions and class patterns", () => {
  const tagged = { data: { tags: ["slow"] }, parent: { data: { tags: ["Db"] } } } as unknown as Position;
  const holds = (rule: string) => admitsTags({ include: [rule], exclude: [] }, tagged);
  const [yes, no] = [
    ["slow", "slow & !(fast | net)", "p.Db AND slow", "fast, slow", "any()", "!!slow"],
    ["fast", "!slow", "slow & (fast | net)", "NOT p.Db", "none()", "constructor"],
  ];
  expect([...yes, ...no].filter(holds)).toEqual(yes);
  const patterns = ["**/*IT.class", "p/", "**/q/**", "p/?/A*", "*IT.class", "**/*$*", "p/*.class"];
  expect(patterns.filter((pattern) => matchesPath(pattern, "p/q/AIT.class"))).toEqual(patterns.slice(0, 4));
});
