import { expect, test } from "../support/index.ts";
import { OLDEST, RUNNERS } from "./runners.ts";

const reporter = (name: string, exported: string) => `
  ${exported} class {
    constructor(...args) { this.mark = args.find((arg) => arg?.mark)?.mark ?? "none"; }
    async done() { (await import("fs")).writeFileSync("${name}.txt", this.mark); }
    onRunComplete() { return this.done(); }
    onFinished() { return this.done(); }
    onTestRunEnd() { return this.done(); }
  }
`;

for (const runner of [...RUNNERS, ...OLDEST]) {
  test(`${runner}: the user's reporters keep working, from the config or the arguments`, async ({
    editor,
    project,
    skip,
  }) => {
    const [ending, exported, flag] =
      runner.name === "jest"
        ? ["cjs", "module.exports =", "--reporters"]
        : ["mjs", "export default", "--reporter"];
    runner.install(project, skip, { reporters: ["default", [`./config.${ending}`, { mark: "option" }]] });
    project.write({
      [`config.${ending}`]: reporter("config", exported),
      [`args.${ending}`]: reporter("args", exported),
      "a.test.js": 'it("t", () => {});',
    });
    await editor.run(project.path("a.test.js::t"));
    expect(project.read("config.txt")).toBe("option");
    expect(await editor.output("t")).toContain("1 passed");

    project.remove("config.txt");
    await editor.run(project.path("a.test.js"), { extra_args: [flag, `./args.${ending}`] });
    expect([project.has("args.txt"), project.has("config.txt")]).toEqual([true, false]);
    expect(await editor.tree()).toBe("✓ a.test.js\n  ✓ t");
  });
}
