import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import path from "node:path";
import type { Editor } from "../support/index.ts";

export const INI = { "pytest.ini": "[pytest]\n" };

export const hostPid = async (editor: Editor) => (await editor.host<{ pid: number }>("ping")).pid;

export const residentMb = (pid: number) =>
  Number(execFileSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" })) / 1024;

/** What lies in Neovim's own temporary folder, which is where the host keeps its files. */
export function temporaryFiles(editor: Editor): string[] {
  const all = readdirSync(path.join(editor.home, "tmp"), { recursive: true, encoding: "utf8" });
  return all.filter(
    (name) => name.startsWith("nvim.") && name.split(path.sep).length > 2 && !/nvim\.\d+\.0$/.test(name),
  );
}
