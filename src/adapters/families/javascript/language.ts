import { type Language, vscodeGrammar } from "../../language.ts";

export const JAVASCRIPT: Language = {
  name: "javascript",
  grammars: [
    vscodeGrammar("javascript", ".js", ".cjs", ".mjs", ".jsx"),
    vscodeGrammar("typescript", ".ts", ".cts", ".mts"),
    vscodeGrammar("tsx", ".tsx"),
  ],
  dependencyFolders: ["node_modules", "bower_components"],
  outputFolders: [{ names: ["build", "dist", "coverage"], beside: ["package.json"] }],
  byProducts: /\.tsbuildinfo$/,
};
