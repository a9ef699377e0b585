const VERDICT = /^test (.+?)(?: - (?:should panic|compile(?: fail)?))? \.\.\. (ok|FAILED|ignored)\b/gm;
const STATUS = { ok: "passed", FAILED: "failed", ignored: "skipped" };

export const adapter = "cargo";

export const detect = ({ has }) => has("Cargo.toml");

export const command = () => "cargo test --workspace";

export const reportArguments = (_, args) => ["--no-fail-fast", ...args];

/** trybuild prints lines like libtest's to stderr. */
export const onlyStdout = true;

export function read({ output }) {
  return [...output.matchAll(VERDICT)].map(([, name, verdict]) => {
    const [, file, line] = /^(.+?) - .*\(line (\d+)\)$/.exec(name) ?? [];
    return { keys: file ? docKeys(file, line) : keys(name.split("::")), status: STATUS[verdict] };
  });
}

export function keysOf({ file, names, range }) {
  if (/\(doc\)|\(line \d+\)/.test(names.at(-1))) return docKeys(file, range ? range[0] + 1 : "?");
  const inCrate = file.replace(/^(.*\/)?(src\/bin\/[^/]+|src|(tests|examples|benches)\/[^/]+)(\/|$)/, "");
  const modules = inCrate.replace(/(^|\/)(lib|main|mod)\.rs$|\.rs$/, "").split("/");
  return keys([...modules.filter(Boolean), ...names]);
}

const keys = (parts) => [parts.join("::"), parts.slice(-2).join("::"), parts.at(-1)];

const docKeys = (file, line) => [`${file} (line ${line})`, `${file} (doc)`, "(doc)"];
