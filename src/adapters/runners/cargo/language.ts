import { type Language, vscodeGrammar } from "../../language.ts";

export const RUST: Language = {
  name: "rust",
  grammars: [vscodeGrammar("rust", ".rs")],
  outputFolders: [{ names: ["target", "vendor"], beside: ["Cargo.toml"] }],
  packageCaches: [".cargo", ".rustup", "vendor"],
};
