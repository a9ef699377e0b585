import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { filesOf } from "../../tree/navigate.ts";
import type { Outline } from "../../tree/types.ts";
import { type Adapter, type Source, UserError } from "../contract.ts";
import { batched } from "./batch.ts";
import { type EditorAdapter, planRun } from "./plan.ts";
import { withOwnIds } from "./positions.ts";

/** Few enough files that they show up steadily, and that an answer is quick for the editor to send. */
const FILES_AT_ONCE = 24;

let lastEpoch = 0;

/** One of the user's Lua adapters, as an implementation of the adapter contract. */
export function luaAdapter(
  editor: EditorAdapter,
  builtinFor: (path: string) => Promise<string | undefined>,
): Adapter {
  const { call, handle, name } = editor;
  /** What to tell the user, by the path of each file that the editor has no parser for. */
  const parserless = new Map<string, string>();
  const epoch = ++lastEpoch;
  const discover = (sources: Source[]) => call("adapters.discover", { handle, sources });
  const [atOnce, inTurn] = [batched(discover), batched(discover, FILES_AT_ONCE)];
  return {
    root: (dir) => call("adapters.root", { handle, epoch, dir }),
    claim: batched((paths: string[]) => call("adapters.claim", { handle, epoch, paths })),
    contest: batched((paths: string[]) => call("adapters.claim", { handle, epoch, paths, contested: true })),
    discover: async (source): Promise<Outline> => {
      const bytes = source.text === undefined ? await readFile(source.path) : Buffer.from(source.text);
      const { positions = "[]", problem, lacks_parser } = await (source.urgent ? atOnce : inTurn)(source);
      if (lacks_parser) {
        const builtin = await builtinFor(source.path);
        const offer = ` Or take ${name} out of \`adapters\`: the built-in ${builtin} adapter needs no parser.`;
        parserless.set(source.path, `${problem}${builtin ? offer : ""}`);
      } else {
        parserless.delete(source.path);
      }
      if (problem !== undefined) throw new Error(parserless.get(source.path) ?? problem);
      return {
        positions: withOwnIds(JSON.parse(positions)),
        lineCount: bytes.toString("latin1").split("\n").length - 1,
        hash: createHash("sha1").update(bytes).digest("base64"),
      };
    },
    plan: async (request) => {
      // With no tests in its tree, an adapter can neither select them nor tell their results.
      const files = request.targets.flatMap((target) => filesOf(target));
      const [advice, ...more] = files.flatMap(({ path }) => parserless.get(path) ?? []);
      if (advice && more.length + 1 === files.length) throw new UserError(`Nothing was run. ${advice}`);
      if (advice) request.report.warnOnce(advice);
      return planRun(editor, request);
    },
  };
}
