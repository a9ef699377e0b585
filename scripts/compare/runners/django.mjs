import { pythonOf } from "../reports/python.mjs";

export { isOneTest, keysOf, read } from "../reports/unittest-text.mjs";

export const adapter = "python";

export const detect = ({ has }) => has("manage.py");

export const command = (project) => `${pythonOf(project)} manage.py test`;

export const reportArguments = (_, args) => ["--verbosity=2", ...args];
