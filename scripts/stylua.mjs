// Formats the Lua files with StyLua's WebAssembly build, which needs no download: stylua.mjs [--check]
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { Config, formatCode, IndentType, OutputVerification } from "@johnnymorganz/stylua";
import { parse } from "smol-toml";
import { outputOf, ROOT } from "./project.mjs";

const settings = parse(readFileSync(path.join(ROOT, "stylua.toml"), "utf8"));
const listed = outputOf("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.lua"]);

for (const name of listed.split("\0").filter(Boolean)) {
  const file = path.join(ROOT, name);
  if (!existsSync(file)) continue;
  const config = Config.new();
  config.column_width = settings.column_width;
  config.indent_type = IndentType[settings.indent_type];
  config.indent_width = settings.indent_width;
  const text = readFileSync(file, "utf8");
  const formatted = formatCode(text, config, undefined, OutputVerification.None);
  if (formatted === text) continue;
  if (process.argv.includes("--check")) {
    console.error(`${name} is not formatted. Run: npm run format`);
    process.exitCode = 1;
  } else {
    writeFileSync(file, formatted);
  }
}
