import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { Outline } from "../../tree/types.ts";
import type { Adapter, Source } from "../contract.ts";
import { batched } from "./batch.ts";
import type { CallEditor } from "./calls.ts";
import { planRun } from "./plan.ts";
import { withOwnIds } from "./positions.ts";

/** Few enough that files show up steadily, and that an answer is quick for the editor to send. */
const FILES_AT_ONCE = 24;

let lastEpoch = 0;

/** One of the user's Lua adapters, as an implementation of the adapter contract. */
export function luaAdapter(call: CallEditor, handle: number, name: string): Adapter {
  const epoch = ++lastEpoch;
  const discover = (sources: Source[]) => call("adapters.discover", { handle, sources });
  const [atOnce, inTurn] = [batched(discover), batched(discover, FILES_AT_ONCE)];
  return {
    root: (dir) => call("adapters.root", { handle, epoch, dir }),
    claim: batched((paths: string[]) => call("adapters.claim", { handle, epoch, paths })),
    discover: async (source): Promise<Outline> => {
      const bytes = source.text === undefined ? await readFile(source.path) : Buffer.from(source.text);
      const { positions = "[]", problem } = await (source.urgent ? atOnce : inTurn)(source);
      if (problem !== undefined) throw new Error(problem);
      return {
        positions: withOwnIds(JSON.parse(positions)),
        lineCount: bytes.toString("latin1").split("\n").length - 1,
        hash: createHash("sha1").update(bytes).digest("base64"),
      };
    },
    plan: (request) => planRun({ call, handle, name }, request),
  };
}
