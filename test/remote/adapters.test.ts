import { readdirSync } from "node:fs";
import { expect, needs, test } from "../support/index.ts";
import { samples } from "../support/sample.ts";
import { forgetResults, outcomes } from "./outcomes.ts";
import { mappingsOf, REMOTE_ROOT, sandbox } from "./remote-hosts.ts";

for (const [name, sample] of await samples()) {
  test(`${name} gives the same results here and in a sandbox`, async ({ editor, project, skip }) => {
    needs(skip, "bwrap", ...sample.needs);
    sample.write(project);
    const sources = readdirSync(project.root);
    await editor.start(sample.start);
    await editor.open(sample.file);

    const exec = sandbox(project, "--unshare-pid", "--proc", "/proc");
    await editor.run(project.path(sample.file), { remote: { exec, path_mappings: mappingsOf(project) } });
    expect(await editor.messages()).toBe("");
    expect(await editor.tree()).toBe(sample.tree);
    const failing = await editor.position(sample.failing.name);
    expect(failing?.result?.errors?.[0]?.line).toBe(sample.failing.line - 1);
    const output = await editor.output(sample.failing.name);
    expect(output).toContain("from the test");
    expect(output + JSON.stringify(await editor.rows())).not.toContain(REMOTE_ROOT);
    const remote = await outcomes(editor);

    // What was built there has the remote host's paths in it.
    for (const entry of readdirSync(project.root)) if (!sources.includes(entry)) project.remove(entry);
    await forgetResults(editor);
    await editor.run(project.path(sample.file));
    expect(remote).toEqual(await outcomes(editor));
  });
}
