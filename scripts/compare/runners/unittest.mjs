import { pythonOf } from "../reports/python.mjs";

export { isOneTest, keysOf, read } from "../reports/unittest-text.mjs";

export const adapter = "python";

export const detect = ({ has, text }) =>
  has("pyproject.toml", "setup.py") &&
  !has("manage.py", "pytest.ini", "conftest.py", "tests/conftest.py") &&
  !["pyproject.toml", "setup.cfg", "tox.ini"].some((name) => text(name).includes("pytest"));

export const command = (project) => `${pythonOf(project)} -m unittest discover`;

export const reportArguments = (_, args) => ["-v", ...args];
