// Test files that a compiler wrote are shown as their sources.
const { statSync } = require("node:fs");
const path = require("node:path");
const { emit, isWanted } = require("./events.cjs");
const { unrecorded } = require("./inputs-recorder.cjs");
const { sourceOf } = require("./source-maps.cjs");

const sources = new Map();

/** The source, unless the output was asked for itself. */
function shownAs(file) {
  if (!sources.has(file)) sources.set(file, file && unrecorded(() => sourceOf(file)));
  return sources.get(file) && isWanted(sources.get(file)) ? sources.get(file) : file;
}

/** Has stack traces name the sources of files that are about to load, and tells the user of outdated output. */
function prepared(files) {
  for (const file of files.filter((one) => shownAs(one) !== one)) {
    process.setSourceMapsEnabled?.(true);
    if (unrecorded(() => statSync(shownAs(file)).mtimeMs <= statSync(file).mtimeMs)) continue;
    const [source, output] = [shownAs(file), file].map((one) => path.relative(".", one));
    emit({
      event: "warn_once",
      message: `What ran is ${output}, which is older than ${source}. Build it again.`,
    });
  }
  return files;
}

module.exports = { prepared, shownAs };
