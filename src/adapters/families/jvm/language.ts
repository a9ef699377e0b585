import { type Language, vscodeGrammar } from "../../language.ts";

const BUILD_TOOLS = {
  outputFolders: [
    { names: ["target"], beside: ["pom.xml"] },
    { names: ["build"], beside: ["build.gradle", "build.gradle.kts"] },
  ],
  packageCaches: [".m2", ".gradle"],
};

export const JAVA: Language = { name: "java", grammars: [vscodeGrammar("java", ".java")], ...BUILD_TOOLS };

export const KOTLIN: Language = {
  name: "kotlin",
  grammars: [
    {
      name: "kotlin",
      endings: [".kt"],
      wasm: "@tree-sitter-grammars/tree-sitter-kotlin/tree-sitter-kotlin.wasm",
    },
  ],
  ...BUILD_TOOLS,
};
