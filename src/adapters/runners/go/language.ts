import { type Language, vscodeGrammar } from "../../language.ts";

export const GO: Language = {
  name: "go",
  grammars: [vscodeGrammar("go", ".go")],
  outputFolders: [{ names: ["vendor"], beside: ["go.mod", "go.work"] }],
  packageCaches: ["pkg/mod", "vendor"],
};
