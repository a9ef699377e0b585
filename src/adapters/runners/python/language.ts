import { type Language, vscodeGrammar } from "../../language.ts";

export const PYTHON: Language = {
  name: "python",
  grammars: [vscodeGrammar("python", ".py", ".pyi")],
  dependencyFolders: ["site-packages", "__pycache__"],
  outputFolders: [{ names: ["build", "dist"], beside: ["setup.py", "pyproject.toml"] }],
  environmentMarkers: ["pyvenv.cfg", "conda-meta"],
  byProducts: /^\.coverage(\..*)?$|\.pyc$/,
};
