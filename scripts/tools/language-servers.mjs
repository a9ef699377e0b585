import path from "node:path";
import { expose, npmPackages } from "../provide.mjs";

export const usedBy = ["watch/"];

export function provide() {
  // typescript-language-server drives tsserver, which TypeScript 7 no longer has.
  const pins = ["pyright@1.1.414", "typescript-language-server@5.1.3", "typescript@5.9.3"];
  const dir = npmPackages("language-servers", pins);
  for (const name of ["pyright-langserver", "typescript-language-server"]) {
    expose(name, path.join(dir, "node_modules", ".bin", name));
  }
}
