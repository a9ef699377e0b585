import { spawnSync } from "node:child_process";
import { expect, needs } from "../support/index.ts";
import { PYTHON, test } from "./watching.ts";

test("with no watch handles left, a message says what to raise, and files are polled", async ({
  editor,
  project,
  watching,
  skip,
}) => {
  needs(skip, "pytest");
  // In a user namespace of its own a process can lower the limit for itself alone.
  const limited = ["-Ur", "sh", "-c", 'echo 1 > /proc/sys/user/max_inotify_watches && exec "$@"', "sh"];
  if (spawnSync("unshare", [...limited, "true"]).status !== 0) skip("needs user namespaces");
  project.write(PYTHON);
  await editor.start({ wrapper: ["unshare", ...limited] });
  await watching.start("tests/test_a.py");
  await watching.runs();
  expect(await editor.messages()).toMatch(
    /Cannot watch .*out of watch handles.*Raise fs\.inotify\.max_user_watches/,
  );
  project.write({ "app/base.py": "VALUE = 2\n" });
  await expect.poll(() => watching.status("test_value")).toBe("failed");
});
