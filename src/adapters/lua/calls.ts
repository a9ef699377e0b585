/** What the host asks of the editor's Lua adapters. Part of `EditorMethods` in src/host/protocol.ts. */
export interface LuaAdapterCalls {
  "adapters.root"(params: { handle: number; dir: string }): string | undefined;
}

export type CallEditor = <Method extends keyof LuaAdapterCalls>(
  method: Method,
  params: Parameters<LuaAdapterCalls[Method]>[0],
) => Promise<ReturnType<LuaAdapterCalls[Method]>>;
