import type { AdapterDefinition } from "../contract.ts";

export const cargo: AdapterDefinition = {
  name: "cargo",
  create: () => ({
    root: () => undefined,
    claim: () => ({ reason: "this adapter is not written yet", foreign: true }),
    discover: () => Promise.reject(new Error("not written yet")),
    plan: () => Promise.reject(new Error("not written yet")),
  }),
};
