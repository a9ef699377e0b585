const { existsSync, readFileSync, writeFileSync } = require("node:fs");

const entriesOf = (file) => (existsSync(file) ? readFileSync(file, "utf8").split(/^(?=exports\[`)/m) : []);
const keyOf = (entry) => entry.slice(0, entry.indexOf("`] = "));

/** Node rewrites a file's snapshots with only those that ran. This puts back those of the other tests. */
function keepOtherSnapshots(testFiles) {
  const { snapshot } = require("node:test");
  const { setResolveSnapshotPath } = snapshot;
  const before = new Map();
  const remember = (file) => before.has(file) || before.set(file, entriesOf(file));
  const own = testFiles.includes(process.argv[1])
    ? [process.argv[1]]
    : process.env.NODE_TEST_CONTEXT
      ? []
      : testFiles;
  for (const file of own) remember(`${file}.snapshot`);
  snapshot.setResolveSnapshotPath = (resolve) =>
    setResolveSnapshotPath((testFile) => {
      const file = resolve(testFile);
      if (own.includes(testFile)) remember(file);
      return file;
    });
  process.on("exit", () => {
    for (const [file, old] of before) {
      const now = entriesOf(file);
      const all = new Map([...old, ...now].map((entry) => [keyOf(entry), `${entry.trimEnd()}\n`]));
      if (all.size === now.length) continue;
      writeFileSync(
        file,
        [...all.keys()]
          .sort()
          .map((key) => all.get(key))
          .join("\n"),
      );
    }
  });
}

module.exports = { keepOtherSnapshots };
