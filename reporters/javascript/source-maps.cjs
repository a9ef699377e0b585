const { existsSync, readFileSync } = require("node:fs");
const { fileURLToPath, pathToFileURL } = require("node:url");

const MAP_COMMENT = /^\/\/# sourceMappingURL=(\S+)\s*$/gm;

/** The one file that a compiler made this one from, by its source map. */
function sourceOf(file) {
  try {
    const [, link] = [...readFileSync(file, "utf8").matchAll(MAP_COMMENT)].pop() ?? [];
    if (!link) return undefined;
    const [, inline] = /^data:.*?;base64,(.*)/.exec(link) ?? [];
    const home = inline ? pathToFileURL(file) : new URL(link, pathToFileURL(file));
    const map = JSON.parse(inline ? Buffer.from(inline, "base64") : readFileSync(home));
    const root = map.sourceRoot ? map.sourceRoot.replace(/\/?$/, "/") : "";
    const source = map.sources.length === 1 && fileURLToPath(new URL(root + map.sources[0], home));
    return source && source !== file && existsSync(source) ? source : undefined;
  } catch {
    // With a missing or broken map, the file stands for itself.
    return undefined;
  }
}

module.exports = { sourceOf };
