import { test as base, type Editor, expect, type Project } from "../support/index.ts";

/** A test two imports away from `base.py`. */
export const PYTHON = {
  "pytest.ini": "[pytest]\n",
  "app/__init__.py": "",
  "app/base.py": "VALUE = 1\n",
  "app/middle.py": "from app.base import VALUE\n",
  "app/unrelated.py": "OTHER = 1\n",
  "tests/test_a.py": "from app.middle import VALUE\n\ndef test_value():\n    assert VALUE == 1\n",
};

/** Python would take an edit of the same size within a second for no change. */
export const NO_BYTECODE = { PYTHONDONTWRITEBYTECODE: "1" };

/** Drives the watch consumer. */
export class Watching {
  private counted = 0;

  constructor(
    private readonly editor: Editor,
    private readonly project: Project,
  ) {}

  /** `more` is the Lua for further arguments. */
  start = (target: string, more = ""): Promise<void> =>
    this.editor.awaitTask(`require("neotest").watch.watch({ (...), ${more} })`, this.project.path(target));

  explain = async (path = "."): Promise<string> => {
    await this.editor.awaitTask(
      `probe.explained = require("neotest").watch.explain(...)`,
      this.project.path(path),
    );
    return this.editor.lua("return table.concat(probe.explained, '\\n')");
  };

  /** Waits until the watchers have nothing left to do, and gives the number of runs since the last call. */
  runs = async (): Promise<number> => {
    // The system's event for a write reaches the host no later than the first of these questions.
    const isBusy = async (): Promise<boolean> => (await this.explain()).includes("(at work)");
    await expect.poll(async () => (await isBusy()) || (await isBusy()), { timeout: 150_000 }).toBe(false);
    const before = this.counted;
    this.counted = await this.editor.lua("return #probe.finals");
    return this.counted - before;
  };

  /** Writes files from outside the editor, and gives the number of runs that follow. */
  runsAfter = (files: Record<string, string>): Promise<number> => {
    this.project.write(files);
    return this.runs();
  };

  status = async (...names: string[]): Promise<string | undefined> =>
    (await this.editor.position(...names))?.result?.status;
}

export const test = base.extend<{ watching: Watching }>({
  watching: ({ editor, project }, use) => use(new Watching(editor, project)),
});
