import type {
  Definition,
  DefinitionLink,
  Position,
  PositionEncodingKind,
} from "vscode-languageserver-protocol";
import type { Range } from "../tree/types.ts";

/** A language server that can say where a file's symbols are defined. */
export interface Server {
  id: number;
  name: string;
  encoding: PositionEncodingKind;
}

export type DefinitionAnswer = Definition | DefinitionLink[];

/** What watching asks of the editor, which numbers the watches. */
export interface WatchCalls {
  /** Answered when the run has ended; with false if `run_predicate` refused it. */
  "watch.run"(params: {
    watch: number;
    id: string;
    changed: string[];
    likely?: string[];
    rest?: false;
  }): boolean;
  /** `watch.filter_path` for many files at once. */
  "watch.filter"(params: { watch: number; root: string; paths: string[] }): boolean[];
  /** `text` is that of a buffer which the servers see in place of the file. */
  "symbols.servers"(params: { path: string }): { servers: Server[]; text?: string };
  /**
   * Captures symbols with the editor's own parser. Returns nothing where the host's parser is to be used, which is
   * when the host has a `grammar` and the user has no query.
   */
  "symbols.capture"(params: {
    watch: number;
    path: string;
    text: string;
    grammar?: string;
  }): Range[] | undefined;
  /** The answers that came, in no order. */
  "symbols.definitions"(params: {
    server: number;
    path: string;
    text: string;
    positions: Position[];
  }): DefinitionAnswer[];
}

export type AskEditor = <Method extends keyof WatchCalls>(
  method: Method,
  params: Parameters<WatchCalls[Method]>[0],
) => Promise<ReturnType<WatchCalls[Method]>>;
