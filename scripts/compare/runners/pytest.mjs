import { junitCases } from "../reports/junit.mjs";
import { pythonOf } from "../reports/python.mjs";

export const adapter = "python";

export const detect = ({ has, text }) =>
  has("pytest.ini", "conftest.py", "tests/conftest.py") ||
  ["pyproject.toml", "setup.cfg", "tox.ini"].some((name) => text(name).includes("pytest"));

export const command = (project) => `${pythonOf(project)} -m pytest`;

export const reportArguments = ({ report }, args) => [`--junitxml=${report}`, ...args];

/** A module that is skipped or cannot be imported is a case without a class. */
export function read({ report }) {
  return junitCases(report)
    .filter(({ classname }) => classname)
    .map(({ classname, name, status }) => ({ keys: keys(classname, name), status }));
}

export function keysOf({ file, trail, names }) {
  const classes = trail.filter(({ type }) => type === "namespace").map(({ name }) => name);
  return keys([file.replace(/\.py$/, "").replaceAll("/", "."), ...classes].join("."), names.at(-1));
}

/** Subtests are part of their test, and parameter sets are not. */
export const isOneTest = ({ id, children }) => children.every((child) => child.id.startsWith(`${id}::`));

/** A teardown that fails after its test did is a second case with the same name. */
export const merges = true;

function keys(owner, name) {
  const innermost = owner.split(".").at(-1);
  return [`${owner}::${name}`, `${innermost}::${name}`, `${innermost}::${name.replace(/\[.*/s, "")}`];
}
