import type { Language } from "../language.ts";

/** Languages that only Lua adapters serve. They parse in the editor, but the host searches their folders. */
export const LUA_ADAPTER_LANGUAGES: Language[] = [
  { name: "elixir", grammars: [], outputFolders: [{ names: ["deps", "_build"], beside: ["mix.exs"] }] },
  { name: "erlang", grammars: [], outputFolders: [{ names: ["_build"], beside: ["rebar.config"] }] },
  { name: "ocaml", grammars: [], outputFolders: [{ names: ["_build"], beside: ["dune-project"] }] },
];
