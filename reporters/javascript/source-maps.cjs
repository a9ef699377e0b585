const { existsSync, readFileSync } = require("node:fs");
const { SourceMap } = require("node:module");
const { fileURLToPath, pathToFileURL } = require("node:url");

const MAP_COMMENT = /^\/\/# sourceMappingURL=(\S+)\s*$/gm;

/** A compiled file's source map, and the one file that it was made from. */
function mapOf(file, text) {
  try {
    const [, link] = [...(text ?? readFileSync(file, "utf8")).matchAll(MAP_COMMENT)].pop() ?? [];
    if (!link) return undefined;
    const [, inline] = /^data:.*?;base64,(.*)/.exec(link) ?? [];
    const home = inline ? pathToFileURL(file) : new URL(link, pathToFileURL(file));
    const map = JSON.parse(inline ? Buffer.from(inline, "base64") : readFileSync(home));
    const root = map.sourceRoot ? map.sourceRoot.replace(/\/?$/, "/") : "";
    const source = map.sources.length === 1 && fileURLToPath(new URL(root + map.sources[0], home));
    return source && source !== file && existsSync(source) ? { source, map } : undefined;
  } catch {
    // With a missing or broken map, the file stands for itself.
    return undefined;
  }
}

const sourceOf = (file) => mapOf(file)?.source;

/** Returns a function from a zero-based line and column of a file to the path and line of its source. */
function placesIn(file, text) {
  const { source, map } = mapOf(file, text) ?? {};
  if (!source) return (line) => ({ path: file, line });
  const entries = new SourceMap(map);
  return (line, column) => ({ path: source, line: entries.findEntry(line, column).originalLine ?? 0 });
}

module.exports = { placesIn, sourceOf };
