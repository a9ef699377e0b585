// Reads what each Lua and TypeScript file loads. Paths are relative to the checkout, with forward slashes.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path/posix";

/**
 * @typedef {{ from: string, to?: string, name: string, onlyTypes?: boolean }} Import `to` is the file, for one of our own.
 * @typedef {{ files: string[], imports: Import[], faults: string[] }} Graph
 */

const filesIn = (root, folder, ending) =>
  readdirSync(`${root}/${folder}`, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
    .sort();

const LUA_COMMENT_OR_STRING = /--\[(=*)\[[\s\S]*?\]\1\]|--.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const LUA_REQUIRE = /(?:\brequire\b\s*[(,]?|\bpackage\.loaded\[)\s*(?:["']([\w.-]+)["'](\s*\.\.)?)?/g;

/** Wherever it stands, also in a function. A computed name counts for every module that it could give. */
export function luaGraph(root) {
  const files = filesIn(root, "lua", ".lua");
  const modules = new Map(
    files.map((file) => [file.replace(/^lua\/|(\/init)?\.lua$/g, "").replaceAll("/", "."), file]),
  );
  const graph = { files, imports: [], faults: [] };
  for (const from of files) {
    const code = readFileSync(`${root}/${from}`, "utf8").replace(LUA_COMMENT_OR_STRING, (text) =>
      /^["'][\w.-]+["']$/.test(text) ? text : " ",
    );
    for (const [, name, computed] of code.matchAll(LUA_REQUIRE)) {
      if (!name) {
        graph.faults.push(`${from} requires a name that cannot be read. Begin it with a string.`);
      } else if (/^neotest(\.|$)/.test(name)) {
        const fits = (module) =>
          computed ? module.startsWith(name) && !module.includes(".", name.length) : module === name;
        const found = [...modules].filter(([module]) => fits(module));
        if (found.length === 0) graph.faults.push(`${from} requires ${name}, which does not exist.`);
        graph.imports.push(...found.map(([, to]) => ({ from, to, name })));
      }
    }
  }
  return graph;
}

const TS_IMPORT =
  /^(?:import|export)\b[^;"]*?\bfrom "(.+?)"|^import "(.+?)"|\b(?:import|require)\("(.+?)"\)/gm;

/** Imports of types, and dynamic ones, count too. */
export function typeScriptGraph(root) {
  const files = filesIn(root, "src", ".ts");
  const imports = files.flatMap((from) =>
    [...readFileSync(`${root}/${from}`, "utf8").matchAll(TS_IMPORT)].map((match) => {
      const name = match[1] ?? match[2] ?? match[3];
      const to = path.join(path.dirname(from), name);
      const onlyTypes = /^\w+ type\b/.test(match[0]);
      return { from, name, onlyTypes, to: name.startsWith(".") && files.includes(to) ? to : undefined };
    }),
  );
  return { files, imports, faults: [] };
}
