import type { AdapterDefinition } from "../contract.ts";

export const gradle: AdapterDefinition = {
  name: "gradle",
  create: () => ({
    root: () => undefined,
    claim: () => ({ reason: "this adapter is not written yet", foreign: true }),
    discover: () => Promise.reject(new Error("not written yet")),
    plan: () => Promise.reject(new Error("not written yet")),
  }),
};
