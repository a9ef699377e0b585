import { type Language, vscodeGrammar } from "../../language.ts";

export const PHP: Language = {
  name: "php",
  grammars: [vscodeGrammar("php", ".php")],
  outputFolders: [{ names: ["vendor"], beside: ["composer.json"] }],
  packageCaches: ["vendor"],
  byProducts: /^\.phpunit\.result\.cache$/,
};
