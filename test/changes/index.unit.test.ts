import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect, test } from "vitest";
import { FolderWatcher } from "../../src/discovery/folder-watch.ts";
import { ProjectIndex } from "../../src/project/index.ts";

test("a file of the host's own is no input, even if it looks older than the run", ({ onTestFinished }) => {
  const top = realpathSync(mkdtempSync(path.join(tmpdir(), "index-")));
  const index = new ProjectIndex({
    watcher: new FolderWatcher(),
    tempDir: path.join(top, "host"),
    maySearch: () => true,
    filterFolders: async (_, folders) => folders,
    environment: () => ({}),
    warn: expect.unreachable,
  });
  onTestFinished(() => {
    index.close();
    rmSync(top, { recursive: true });
  });
  mkdirSync(path.join(top, "host"));
  const files = ["host/plan.json", "data.json"].map((name) => path.join(top, name));
  for (const file of files) writeFileSync(file, "{}");
  expect(files.map((file) => index.track(file, Date.now() + 1))).toEqual([false, true]);
});
