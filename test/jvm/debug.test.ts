import { spawn } from "node:child_process";
import { onTestFinished } from "vitest";
import { startDebugging } from "../debug/hand-over.ts";
import gradle from "../samples/gradle.ts";
import maven from "../samples/maven.ts";
import { expect, needs, test } from "../support/index.ts";

// java-debug speaks to the JVM as the JDK's own debugger does, which here takes its place.
test.for([
  { name: "Gradle", sample: gradle },
  { name: "Maven", sample: maven },
])("$name stops at a breakpoint, and the results show", async ({ sample }, { editor, project, skip }) => {
  needs(skip, "jdb", ...sample.needs);
  sample.write(project);
  await editor.start(sample.start);
  const [{ request, hostName, port }, run] = await startDebugging(editor, sample.file, "java");
  expect(request).toBe("attach");

  const jdb = spawn("jdb", ["-J-Duser.language=en", "-attach", `${hostName}:${port}`]);
  onTestFinished(() => void jdb.kill());
  let said = "";
  jdb.stdout.on("data", (chunk) => {
    said += chunk;
  });
  await expect.poll(() => said).toContain("main[1]");
  jdb.stdin.write(`stop at SumTest:${sample.failing.line}\ncont\n`);
  await expect.poll(() => said).toMatch(/Breakpoint hit.*SumTest.fails\(\)/s);
  jdb.stdin.write("cont\n");

  await run;
  expect(await editor.tree()).toBe(sample.tree);
  expect(await editor.messages()).toBe("");
});
