import type { FunctionSpan } from "../discovery/functions.ts";
import type { Definition, Source } from "./source.ts";

/** A call of what is looked up or passed in, which may be anything. */
const COMPUTED_CALL =
  /[\])]\(|\b(getattr|send|public_send|call_user_func\w*)\(|\.(call|apply|invoke)\b|\bnew (this|self|static)\b/;
const WORD = /(\.|->|::)?([\p{L}_$][\p{L}\p{N}_$]*)(\()?/gu;

type Defined = readonly [Source, Definition];

const uses = new WeakMap<Definition, string[] | undefined>();

/** The names of what a definition may call. Nothing if that can be anything. */
function usesOf(source: Source, { top, last, span }: Definition): string[] | undefined {
  const decorators = span ? source.text(top, span.head - 1) : "";
  const text = `${decorators}\n${source.text(span?.first ?? top, last)}`.replace(
    /(["'])[\w .,:/-]*\1/g,
    "''",
  );
  if (COMPUTED_CALL.test(text)) return undefined;
  const scopes = span ? source.at(span.first) : [];
  // A default export goes by any name.
  const words = new Set(/\brequire\(|\bimport [\w$]+ from/.test(text) ? ["default", "exports"] : []);
  for (const use of new Set(text.match(WORD))) {
    const word = use.replace(/^[.>:-]+|\($/g, "");
    if (!use.startsWith(word) || !scopes.some((scope) => source.isLocal(word, scope))) words.add(word);
    else if (use.endsWith("(")) return undefined;
  }
  return [...words];
}

/** Tells by names whether code can lead to one function, through only the functions that some tests ran. */
export class Calls {
  private byName?: Map<string, Defined[]>;
  /** Those that an earlier search went through in vain. */
  private readonly deadEnds = new Set<Definition>();

  constructor(
    private readonly sources: Source[],
    private readonly ran: (path: string, first: number, last: number) => boolean,
    private readonly site: { path: string; span: FunctionSpan },
  ) {}

  leadToSite(source: Source, starts: Definition[]): boolean {
    const { path, span: goal } = this.site;
    const queue = new Map(starts.map((start) => [start, source]));
    for (const [definition, home] of queue) {
      if (this.deadEnds.has(definition)) continue;
      if (home.path === path && definition.top <= goal.head && goal.head <= definition.last) return true;
      if (!uses.has(definition)) uses.set(definition, usesOf(home, definition));
      const words = uses.get(definition);
      if (!words) return true;
      for (const word of words)
        for (const [other, found] of this.named(word))
          if (other === home || !found.hidden) queue.set(found, other);
    }
    for (const definition of queue.keys()) this.deadEnds.add(definition);
    return false;
  }

  private named(word: string): Defined[] {
    if (!this.byName) {
      this.byName = new Map();
      for (const source of this.sources) {
        for (const definition of source.definitions) {
          const { span, names } = definition;
          if (span && !this.ran(source.path, span.first, span.last)) continue;
          for (const name of names)
            if (!this.byName.get(name)?.push([source, definition]))
              this.byName.set(name, [[source, definition]]);
        }
      }
    }
    return this.byName.get(word) ?? [];
  }
}
