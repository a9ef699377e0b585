import { expect, needs, test } from "../support/index.ts";
import { samples } from "../support/sample.ts";
import { FAR_ROOT, mappingsOf, sandbox } from "./far-sides.ts";
import { forgetResults, outcomes } from "./outcomes.ts";

for (const [name, sample] of await samples()) {
  test(`${name} gives the same results here and in a sandbox`, async ({ editor, project, skip }) => {
    needs(skip, "bwrap", ...sample.needs);
    sample.write(project);
    await editor.start(sample.start);
    await editor.open(sample.file);

    // The sandbox goes first, so that it cannot pass on what a local run left behind.
    const exec = sandbox(project, "--unshare-pid", "--proc", "/proc");
    await editor.run(project.path(sample.file), { remote: { exec, path_mappings: mappingsOf(project) } });
    expect(await editor.messages()).toBe("");
    expect(await editor.tree()).toBe(sample.tree);
    const failing = await editor.position(sample.failing.name);
    expect(failing?.result?.errors?.[0]?.line).toBe(sample.failing.line - 1);
    const output = await editor.output(sample.failing.name);
    expect(output).toContain("from the test");
    expect(output + JSON.stringify(await editor.rows())).not.toContain(FAR_ROOT);
    const remote = await outcomes(editor);

    await forgetResults(editor);
    await editor.run(project.path(sample.file));
    expect(remote).toEqual(await outcomes(editor));
  });
}
