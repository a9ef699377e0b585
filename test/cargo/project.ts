import { beforeEach } from "vitest";
import { type Editor, needs } from "../support/index.ts";

export function manifest(name: string, more = "", edition = "2021"): string {
  return `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "${edition}"\n${more}`;
}

export function needsCargo(...more: string[]): void {
  beforeEach(({ skip }) => needs(skip, "cargo", ...more));
}

/** Runs a position with no earlier results, and names the tests that then have one, from their file down. */
export async function ranBy(editor: Editor, id: string, args = {}): Promise<string[]> {
  await editor.awaitTask('require("neotest").run.clear()');
  await editor.run(id, args);
  const rows = await editor.rows();
  return rows
    .filter(
      (row) => row.type === "test" && row.result && !rows.some((other) => other.id.startsWith(`${row.id}::`)),
    )
    .map(({ names }) => names.slice(names.findIndex((name) => name.endsWith(".rs"))).join(" > "));
}
