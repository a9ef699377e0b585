import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, PATH, ROOT, test } from "../support/index.ts";

const read = (...names: string[]): string => readFileSync(path.join(...names), "utf8");

test("the help is what the schema and the commands give, and its links lead somewhere", async ({
  editor,
  scratch,
}) => {
  cpSync(path.join(ROOT, "doc"), scratch, { recursive: true });
  execFileSync(
    process.env.NVIM_BIN ?? "nvim",
    ["--clean", "-l", path.join(ROOT, "scripts/help.lua"), scratch],
    {
      env: { ...process.env, PATH, XDG_STATE_HOME: editor.home },
    },
  );
  for (const name of ["neotest.txt", "tags"])
    expect(read(ROOT, "doc", name), "run: npm run generate").toBe(read(scratch, name));

  const links = [...read(ROOT, "doc/neotest.txt").matchAll(/\|(:?neotest[^|\s]*)\|/gi)].map(
    (match) => match[1],
  );
  const tags = read(ROOT, "doc/tags").match(/^\S+/gm) ?? [];
  expect(tags).toEqual(expect.arrayContaining(links));
  const missing = await editor.lua(
    `return vim.tbl_filter(function(tag)
       local consumer, call = tag:match("^neotest%.([%w_]+)%.([%w_]+)%(%)$")
       return consumer ~= nil and not vim.is_callable(require("neotest")[consumer][call])
     end, ...)`,
    tags,
  );
  expect(missing, "calls that the help describes").toEqual([]);
  await editor.command("help neotest.Config.summary.mappings");
  expect(await editor.screen()).toContain("Keys in the summary");
});

test("the options that setup validates are those that the adapters declare", ({ scratch }) => {
  execFileSync("node", [path.join(ROOT, "scripts/adapter-options.mjs"), path.join(scratch, "builtin.lua")]);
  expect(read(ROOT, "lua/neotest/config/builtin.lua"), "run: npm run generate").toBe(
    read(scratch, "builtin.lua"),
  );
});
