// Writes the adapters' options as Lua, so that `setup` validates them without the host: adapter-options.mjs [FILE]
import { writeFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "./project.mjs";
import { loadRegistry } from "./registry.mjs";

function asLua(value, indent = "") {
  if (Array.isArray(value)) return `{ ${value.map((item) => asLua(item)).join(", ")} }`;
  if (typeof value !== "object") return JSON.stringify(value);
  const fields = Object.entries(value).map(([name, field]) => {
    const key = /^[a-z_]\w*$/i.test(name) ? name : `[${JSON.stringify(name)}]`;
    return `${indent}  ${key} = ${asLua(field, `${indent}  `)},\n`;
  });
  return fields.length > 0 ? `{\n${fields.join("")}${indent}}` : "{}";
}

const { BUILTIN_ADAPTERS } = await loadRegistry();
const adapters = BUILTIN_ADAPTERS.map(({ name, description, options = {} }) => [
  name,
  { description, options },
]);
writeFileSync(
  process.argv[2] ?? path.join(ROOT, "lua/neotest/config/builtin.lua"),
  `-- Generated from the adapters' definitions by \`npm run generate\`. Do not edit.
-- stylua: ignore
return ${asLua(Object.fromEntries(adapters))}
`,
);
