import { addTo } from "../base/groups.ts";
import type { FunctionSpan } from "../discovery/functions.ts";
import type { Definition, Source } from "./source.ts";

/** A call of what is looked up or passed in, which may be anything. */
const COMPUTED_CALL =
  /[\])]\(|\b(getattr|send|public_send|call_user_func\w*)\(|\.(call|apply|invoke)\b|\bnew (this|self|static)\b/;
const WORD = /(\.|->|::)?([\p{L}_$][\p{L}\p{N}_$]*)(\()?/gu;

type Defined = readonly [Source, Definition];

/** The names that a definition uses, and those that it calls. With `open`, it may also call anything else. */
type Uses = { words: string[]; called: Set<string>; open: boolean };
const uses = new WeakMap<Definition, Uses>();

function usesOf(source: Source, { top, last, span }: Definition): Uses {
  const decorators = span ? source.text(top, span.head - 1) : "";
  const text = `${decorators}\n${source.text(span?.first ?? top, last)}`.replace(
    /(["'])[\w .,:/-]*\1/g,
    "''",
  );
  const scopes = span ? source.at(span.first) : [];
  // A default export goes by any name.
  const words = new Set(/\brequire\(|\bimport [\w$]+ from/.test(text) ? ["default", "exports"] : []);
  const called = new Set<string>();
  let open = COMPUTED_CALL.test(text);
  for (const use of new Set(text.match(WORD))) {
    const word = use.replace(/^[.>:-]+|\($/g, "");
    if (!use.startsWith(word) || !scopes.some((scope) => source.isLocal(word, scope))) words.add(word);
    else open ||= use.endsWith("(");
    if (use.endsWith("(")) called.add(word);
  }
  return { words: [...words], called, open };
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
    /** With "written", a function leads only to the properties that it reads and to what it calls by name. */
    private readonly reach: "possible" | "written",
  ) {}

  leadToSite(source: Source, starts: Definition[]): boolean {
    const { path, span: goal } = this.site;
    const queue = new Map(starts.map((start) => [start, source]));
    for (const [definition, home] of queue) {
      if (this.deadEnds.has(definition)) continue;
      if (home.path === path && definition.top <= goal.head && goal.head <= definition.last) return true;
      if (!uses.has(definition)) uses.set(definition, usesOf(home, definition));
      const { words, called, open } = uses.get(definition) as Uses;
      if (open && this.reach === "possible") return true;
      for (const word of words) {
        const runs = this.reach === "possible" || !definition.span || called.has(word);
        for (const [other, found] of this.named(word)) {
          const isRead = found.span && /property|\bget\s/.test(other.text(found.top, found.span.head));
          if ((runs || isRead) && (other === home || !found.hidden)) queue.set(found, other);
        }
      }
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
          for (const name of span && this.reach === "written" ? [span.name] : names)
            addTo(this.byName, name, [source, definition]);
        }
      }
    }
    return this.byName.get(word) ?? [];
  }
}
