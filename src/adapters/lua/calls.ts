import type { Draft, TestError } from "../../tree/types.ts";
import type { Claim, Command, Source } from "../contract.ts";

/** A position as the adapter knows it: its file or folder, then its own ids down from there. */
export interface Address {
  path: string;
  /** Tests of one name share an id in the adapter's tree, so the row tells them apart. */
  lineage: { id: string; row?: number }[];
}

/** The plain part of a spec. The rest stays in the editor, which knows it by `job`. */
export interface LuaSpec extends Command, Address {
  job: number;
  /** A strategy written in Lua starts the process. */
  in_editor: boolean;
  streams: boolean;
}

export interface LuaResult {
  id: string;
  status?: string;
  /** Meant to be a file's path. */
  output?: string;
  short?: string;
  errors?: TestError[];
  duration_ms?: number;
  /** The result came from the adapter's `results`, not from its stream. */
  final?: boolean;
}

/** What the host asks of the editor's Lua adapters. Part of `EditorMethods` in src/host/protocol.ts. */
export interface LuaAdapterCalls {
  /** The editor remembers an adapter's roots until `epoch` goes up. */
  "adapters.root"(params: { handle: number; epoch: number; dir: string }): string | undefined;
  /** `contested` files are asked about even outside the adapter's roots. */
  "adapters.claim"(params: { handle: number; epoch: number; paths: string[]; contested?: boolean }): Claim[];
  /** `positions` is the JSON text of a list of drafts, each with its `id`. */
  "adapters.discover"(params: {
    handle: number;
    sources: Source[];
  }): { positions?: string; problem?: string; lacks_parser?: boolean }[];
  /** `build_spec` for each target, and for its parts where the adapter cannot run it whole. */
  "adapters.plan"(params: {
    handle: number;
    run?: number;
    root: string;
    targets: Address[];
    remote: boolean;
  }): { specs: LuaSpec[]; problems: string[] };
  /** The process has started, so the adapter's stream may start too. */
  "adapters.start"(params: { job: number; output: string; in_editor: boolean }): void;
  /** Calls `results`. `added` lists the nodes that the adapter has put into its tree, parents first. */
  "adapters.finish"(params: { job: number; code: number }): {
    added?: { parent: string; draft: Draft & { id: string } }[];
    problem?: string;
  };
  /** The next results, streamed or final. Answered when there are some, or when no more can come. */
  "adapters.take"(params: { job: number }): { results: LuaResult[]; done: boolean };
}

export type CallEditor = <Method extends keyof LuaAdapterCalls>(
  method: Method,
  params: Parameters<LuaAdapterCalls[Method]>[0],
) => Promise<ReturnType<LuaAdapterCalls[Method]>>;
