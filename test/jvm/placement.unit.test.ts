import { Rewrites } from "../../src/adapters/runners/maven/rewrites.ts";
import { loadJUnitReader } from "../../src/adapters/shared/junit.ts";
import { expect, test } from "../support/index.ts";

const testcase = (name: string, body = "", className = "p.ATest") =>
  `<testcase name="${name}" classname="${className}">${body}</testcase>`;
const report = (...cases: string[]) => `<testsuite name="p.ATest">${cases.join("")}</testsuite>`;

test("a report that is written again gives only what is new in it", async () => {
  const [read, rewrites] = [await loadJUnitReader(), new Rewrites()];
  const offer = (fork: string, ...cases: string[]) => {
    const properties = `<properties><property name="sun.java.command" value="${fork}"/></properties>`;
    const fresh = rewrites.newIn("a.xml", read(Buffer.from(report(properties, ...cases))));
    return fresh.map(({ name, retry }) => (retry ? `${name} again` : name));
  };
  const [failed, flaky] = [testcase("b", "<failure/>"), testcase("b", "<flakyFailure/>")];
  expect(offer("one", testcase("a"))).toEqual(["a"]);
  expect(offer("one", testcase("a"), testcase("a"), failed)).toEqual(["a", "b"]);
  expect(offer("one", testcase("a"), testcase("a"), flaky)).toEqual(["b again"]);
  expect(offer("two", testcase("a"), failed)).toEqual(["a", "b"]);
  expect(offer("three", testcase("a"), flaky), "another execution's pass is no retry").toEqual(["a", "b"]);
});
