/** The project's own interpreter, where it has one in the usual place. */
export const pythonOf = ({ has }) => has(".venv/bin/python", "venv/bin/python") ?? "python3";
