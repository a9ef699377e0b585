// Tells whether dist/ was built from the sources beside it. Plain JavaScript, as it runs without a build.
const { createHash } = require("node:crypto");
const { existsSync, readdirSync, readFileSync } = require("node:fs");
const path = require("node:path");

function fingerprint(root) {
  const hash = createHash("sha1");
  // The host bundles the modules that it shares with the JavaScript reporters.
  const files = ["src", "reporters"].flatMap((folder) =>
    readdirSync(path.join(root, folder), { recursive: true })
      .filter((name) => /\.(ts|cjs)$/.test(name))
      .map((name) => path.join(folder, name)),
  );
  for (const file of [...files.sort(), "package.json"]) hash.update(readFileSync(path.join(root, file)));
  return hash.digest("hex");
}

function isBuilt(root) {
  const stamp = path.join(root, "dist", "build.json");
  if (!existsSync(stamp)) return false;
  // A packed release has no sources to differ from.
  if (!existsSync(path.join(root, "src"))) return true;
  return JSON.parse(readFileSync(stamp, "utf8")).sources === fingerprint(root);
}

module.exports = { fingerprint, isBuilt };
