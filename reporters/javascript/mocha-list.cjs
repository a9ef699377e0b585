// Given to Mocha's `--require`. It prints the files that Mocha has found, and ends it before it loads any.
const { loadedMocha } = require("./mocha-internals.cjs");
const { sourceOf } = require("./source-maps.cjs");

const { prototype } = loadedMocha();

// With `--parallel`, and before Mocha 7.1, `run` comes first.
prototype.run = prototype.loadFilesAsync = function () {
  const files = this.files.map((file) => sourceOf(file) ?? file);
  process.stdout.write(`\n${JSON.stringify(files)}\n`, () => process.exit(0));
  return new Promise(() => {});
};
