// Finds a Node that will do for the host. Version managers put each project's own first on PATH, so this
// file has to load in old ones too.
const { execFileSync } = require("node:child_process");
const { readdirSync } = require("node:fs");
const { homedir } = require("node:os");
const path = require("node:path");

const LEAST = 20;

const isRecent = (version) => Number.parseInt(version.replace("v", ""), 10) >= LEAST;

/** Folders that hold one folder for each installed version. */
function managersFolders(env) {
  const home = homedir();
  const data = env.XDG_DATA_HOME || path.join(home, ".local/share");
  const fnm = [env.FNM_DIR, `${data}/fnm`, `${home}/.fnm`, `${home}/Library/Application Support/fnm`];
  return [
    `${env.NVM_DIR || `${home}/.nvm`}/versions/node`,
    env.NVM_HOME,
    ...fnm.map((folder) => folder && `${folder}/node-versions`),
    `${env.VOLTA_HOME || `${home}/.volta`}/tools/image/node`,
    `${env.ASDF_DATA_DIR || `${home}/.asdf`}/installs/nodejs`,
    `${env.MISE_DATA_DIR || `${data}/mise`}/installs/node`,
    `${env.NODENV_ROOT || `${home}/.nodenv`}/versions`,
    `${env.N_PREFIX || "/usr/local"}/n/versions/node`,
  ].filter(Boolean);
}

function versionsIn(folder) {
  try {
    return readdirSync(folder)
      .filter(isRecent)
      .sort((a, b) => b.localeCompare(a, "en", { numeric: true }))
      .flatMap((name) =>
        ["bin", "installation/bin", "installation", "."].map((to) => `${folder}/${name}/${to}`),
      );
  } catch {
    return [];
  }
}

/** The program and its version. A shim is asked for the program behind it, which no folder then changes. */
function recentNode() {
  if (isRecent(process.version)) return { program: process.execPath, version: process.version };
  const onPath = (process.env.PATH || "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  const options = { encoding: "utf8", stdio: "pipe", timeout: 2000 };
  for (const folder of new Set([...onPath, ...managersFolders(process.env).flatMap(versionsIn)])) {
    try {
      const asked = ["-p", "JSON.stringify({ program: process.execPath, version: process.version })"];
      const found = JSON.parse(execFileSync(path.join(folder, "node"), asked, options));
      if (isRecent(found.version)) return found;
    } catch {
      // Most folders have none.
    }
  }
  return undefined;
}

/** For lua/neotest/host/node.lua: the version, and on a second line the program if it will do. */
function describeNode() {
  const found = recentNode();
  return found ? `${found.version}\n${found.program}` : process.version;
}

module.exports = { describeNode, isRecent, LEAST, recentNode };

if (require.main === module) console.log(describeNode());
