import type { Adapter } from "../contract.ts";
import type { CallEditor } from "./calls.ts";

/** One of the user's Lua adapters, as an implementation of the adapter contract. */
export function luaAdapter(call: CallEditor, handle: number, _name: string): Adapter {
  return {
    root: (dir) => call("adapters.root", { handle, dir }),
    claim: () => ({ reason: "Lua adapters are not supported yet" }),
    discover: () => Promise.reject(new Error("not written yet")),
    plan: () => Promise.reject(new Error("not written yet")),
  };
}
