import { isWithin } from "../../src/base/paths.ts";
import { FolderWatcher } from "../../src/discovery/folder-watch.ts";
import { invocation } from "../../src/run/processes/programs.ts";
import { expect, test } from "../support/index.ts";

test("a batch file's arguments are escaped once, so that it gets them in plain quotes", () => {
  expect(invocation("C:\\my app\\mvnw.cmd", ['a&b "%x%"', "dir\\"], "win32")).toEqual({
    file: "cmd.exe",
    args: ["/d", "/s", "/c", '"C:\\my^ app\\mvnw.cmd ^"a^&b^ ^"^"^%x^%^"^"^" ^"dir\\\\^""'],
    verbatim: true,
  });
  expect(invocation("C:\\go.exe", ["a&b"], "win32")).toEqual({
    file: "C:\\go.exe",
    args: ["a&b"],
    verbatim: false,
  });
});

test("folders are compared by whole segments, also at a drive's root", () => {
  expect(["C:\\", "C:\\app", "C:\\ap", "D:\\app"].map((dir) => isWithin("C:\\app\\a.py", dir, "\\"))).toEqual(
    [true, true, false, false],
  );
});

// A file of this name makes another system report what Windows does, without end, for a deleted folder.
const DELETED = "\\\\?\\C:\\project\\tests";

test("the watcher lets go of a folder that Windows reports as deleted", async ({ project }) => {
  project.write({ "gone/a": "", "kept/a": "" });
  const [heard, watcher] = [new Set(), new FolderWatcher()];
  for (const dir of ["gone", "kept"]) watcher.add(project.path(dir), (entry) => heard.add(entry));
  project.write({ [`gone/${DELETED}`]: "" });
  await expect.poll(() => [...heard]).toEqual([project.path("gone")]);
  project.write({ "gone/b": "", "kept/b": "" });
  await expect.poll(() => [...heard]).toEqual([project.path("gone"), project.path("kept/b")]);
});
