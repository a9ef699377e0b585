import { readdirSync } from "node:fs";
import { GO_MOD, needsGo } from "../go/project.ts";
import { mappingsOf, sandbox } from "../remote/remote-hosts.ts";
import { expect, needs } from "../support/index.ts";
import { test } from "./support.ts";

needsGo();

const FILES = {
  ...GO_MOD,
  "calc/calc.go": `
    package calc

    func Double(n int) int {
      return n * 2
    }

    func Abs(n int) int {
      if n < 0 {
        return -n
      }
      return n
    }`,
  "calc/calc_test.go": `
    package calc

    import "testing"

    func TestAbs(t *testing.T) { Abs(1); Abs(2) }
    func TestWrong(t *testing.T) { t.Error(Abs(3)) }`,
  "cart/cart_test.go": `
    package cart

    import (
      "testing"

      "example.test/p/calc"
    )

    func TestTotal(t *testing.T) { calc.Double(1) }`,
  "idle/idle.go": `
    package idle

    func Never() int { return 1 }`,
};

for (const where of ["here", "in a sandbox"]) {
  test(`each package has the share that it ran in any other, ${where}`, async ({
    editor,
    project,
    covering,
    skip,
  }) => {
    if (where !== "here") needs(skip, "bwrap");
    project.write(FILES);
    await editor.start();
    await editor.discover();
    const remote =
      where === "here" ? undefined : { exec: sandbox(project), path_mappings: mappingsOf(project) };
    await editor.run(project.root, { coverage: true, remote });

    expect(await editor.messages()).toBe("");
    expect(await editor.tree()).toMatch(/✓ TestAbs\s+✗ TestWrong.*✓ TestTotal/s);
    expect(await covering.lines("calc/calc.go")).toEqual({ ran: [3, 4, 5, 7, 8, 11], missed: [9, 10] });
    expect(await covering.lines("idle/idle.go")).toEqual({ ran: [], missed: [3] });
    expect(await covering.tests("calc/calc.go", 4)).toEqual(["cart/cart_test.go"]);
    expect(await covering.tests("calc/calc.go", 11)).toEqual(["calc/calc_test.go"]);
    expect(readdirSync(project.root, { recursive: true })).toHaveLength(8);
  });
}

test("the project's flags hold, and only the tests that ran are credited", async ({
  editor,
  project,
  covering,
}) => {
  project.write(FILES);
  await editor.start();
  await editor.discover();
  const extra_args = ["-covermode=count", "-skip=TestWrong", "-exec=env"];
  await editor.run(project.root, { coverage: true, extra_args, env: { GOFLAGS: "-coverpkg=./calc" } });

  expect((await covering.file("calc/calc.go"))?.lines).toContainEqual(
    expect.objectContaining({ line: 10, hits: 2 }),
  );
  expect(await covering.file("idle/idle.go")).toBeNull();
  // With an -exec of the project's, the packages of one process share a profile.
  expect(await covering.tests("calc/calc.go", 11)).toEqual([
    "calc/calc_test.go::TestAbs",
    "cart/cart_test.go",
  ]);
});

test("a downloaded toolchain is named, so that it also answers for packages without tests", async ({
  editor,
  project,
}) => {
  // Go takes its own toolchain for a downloaded one if it lies in the module cache.
  project.write({
    ...FILES,
    "../go.sh": `
      [ "$1" = env ] && GOMODCACHE=$(go env GOROOT) exec go "$@"
      [ "$1" = test ] && echo "$GOTOOLCHAIN $(go env GOVERSION)" > ../toolchain
      exec go "$@"`,
  });
  await editor.start({ setup: '{ builtin = { go = { command = { "sh", "../go.sh" } } } }' });
  await editor.run("calc/calc_test.go::TestAbs", { coverage: true });
  expect(project.read("../toolchain")).toMatch(/^(go[\d.]+)\+auto \1\b/);
  expect(await editor.tree()).toContain("✓ TestAbs");
});
