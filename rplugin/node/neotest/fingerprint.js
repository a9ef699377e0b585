// Tells whether dist/ was built from the sources beside it. Plain JavaScript, as it runs without a build.
const { existsSync, readdirSync, readFileSync, statSync } = require("node:fs");
const path = require("node:path");

function sourcesOf(root) {
  // The host bundles the modules that it shares with the JavaScript reporters.
  const files = ["src", "reporters"].flatMap((folder) =>
    readdirSync(path.join(root, folder), { recursive: true })
      .filter((name) => /\.(ts|cjs)$/.test(name))
      .map((name) => path.join(folder, name)),
  );
  return [...files.sort(), "package.json"];
}

function hashOf(root) {
  const hash = require("node:crypto").createHash("sha1");
  for (const file of sourcesOf(root)) hash.update(readFileSync(path.join(root, file)));
  return hash.digest("hex");
}

const changedAt = (root, file) => statSync(`${root}/${file}`, { throwIfNoEntry: false })?.ctimeMs;

/** What the build records in dist/build.json. */
function fingerprint(root) {
  return { times: sourcesOf(root).map((file) => [file, changedAt(root, file)]), hash: hashOf(root) };
}

function isBuilt(root) {
  const stamp = path.join(root, "dist", "build.json");
  if (!existsSync(stamp)) return false;
  // A packed release has no sources to differ from.
  if (!existsSync(path.join(root, "src"))) return true;
  const { times, hash } = JSON.parse(readFileSync(stamp, "utf8"));
  // Times are quick to compare, and a new source needs an import in an old one. A copy has only the hash.
  return times?.every(([file, time]) => changedAt(root, file) === time) || hash === hashOf(root);
}

module.exports = { fingerprint, isBuilt };
