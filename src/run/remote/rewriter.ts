import { pathToFileURL } from "node:url";
import { escapeRegExp } from "../../base/text.ts";

/** How the text around a path escapes it. */
export type Escaping = "plain" | "json" | "xml";

/** Text is handled as bytes, one character each, so that what is not UTF-8 passes unharmed. */
export const asBytes = (text: string): string => Buffer.from(text).toString("latin1");

/** Characters that continue a file name. U+2000 to U+2FFF, which start with E2, are quotes, arrows and box lines. */
const NAME_GOES_ON = String.raw`\.*[\w\xc2-\xe1\xe3-\xf4]|[-+@~%]`;
/** What a path may follow: anything but a part of a path, unless that ends a colour, an escape or `-I`. */
const PATH_MAY_FOLLOW = [
  String.raw`^|[^\w.~/\x80-\xff-]|\xe2[\x80-\xbf]{2}`,
  String.raw`(?:\x1b|\\u001[bB])\[[\d;]*[A-Za-z]`,
  String.raw`\\[nrt]|\\u00[0-7][\da-fA-F]`,
  String.raw`(?:^|\s)-[A-Za-z]`,
].join("|");
const URL_SCHEME = "file://";
const XML_ENTITIES: Record<string, string> = { "&": "amp", "<": "lt", ">": "gt", '"': "quot", "'": "apos" };

const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);
const inXml = (text: string, special: RegExp): string => text.replace(special, (c) => `&${XML_ENTITIES[c]};`);
const unicodeEscapes = (text: string, special: RegExp): string =>
  text.replace(special, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** The ways in which writers spell a path. The first is right everywhere in that syntax. */
function spellings(root: string, syntax: Escaping): string[] {
  if (syntax === "plain") return [root];
  if (syntax === "xml") return [/[&<>"']/g, /[&<>"]/g, /[&<>]/g].map((special) => inXml(root, special));
  const json = inJson(root);
  const ascii = unicodeEscapes(json, /[^ -~]/g);
  const slashed = [json, ascii].map((text) => text.replaceAll("/", "\\/"));
  return [json, ascii, unicodeEscapes(json, /[<>&]/g), ...slashed];
}

/** Replaces root folders, on whole segments and longest first, wherever a text mentions them. */
export class Rewriter {
  private readonly replacements = new Map<string, string>();
  private readonly pattern: RegExp;
  private readonly longest: number;

  constructor(pairs: readonly [from: string, to: string][], syntax: Escaping) {
    const add = (from: string, to: string): void => {
      if (!this.replacements.has(asBytes(from))) this.replacements.set(asBytes(from), asBytes(to));
    };
    for (const [from, to] of pairs) {
      const spell = (text: string): string => spellings(text, syntax)[0] as string;
      for (const spelling of spellings(from, syntax)) add(spelling, spell(to));
      for (const url of [pathToFileURL(from).href, URL_SCHEME + from])
        add(spell(url), spell(pathToFileURL(to).href));
    }
    const roots = [...this.replacements.keys()].sort((a, b) => b.length - a.length);
    this.longest = roots[0]?.length ?? 0;
    // Looking behind last, and only where a root was found, is many times faster.
    const choices = roots.map(escapeRegExp).map((root) => `${root}(?<=(?:${PATH_MAY_FOLLOW})${root})`);
    this.pattern = new RegExp(`(?:${choices.join("|") || "(?!)"})(?!${NAME_GOES_ON})`, "g");
  }

  text(text: string): string {
    if (!text.includes("/")) return text;
    const bytes = asBytes(text);
    const rewritten = this.bytes(bytes);
    return rewritten === bytes ? text : Buffer.from(rewritten, "latin1").toString();
  }

  bytes(bytes: string): string {
    return this.part(bytes, 0, bytes.length).rewritten;
  }

  /** Rewrites from `start` to `end`, or further if a root lies across `end`. */
  part(bytes: string, start: number, end: number): { rewritten: string; end: number } {
    let [rewritten, done] = ["", start];
    this.pattern.lastIndex = start;
    for (let found = this.pattern.exec(bytes); found && found.index < end; found = this.pattern.exec(bytes)) {
      rewritten += bytes.slice(done, found.index) + this.replacements.get(found[0]);
      done = this.pattern.lastIndex;
    }
    return { rewritten: rewritten + bytes.slice(done, end), end: Math.max(done, end) };
  }

  /** The index from which the trailing bytes are undecided: further bytes may complete a root there, or rule it out. */
  undecidedFrom(bytes: string, start: number): number {
    const roots = [...this.replacements.keys()];
    const settled = bytes.slice(-8).search(/\.*$/) + Math.max(0, bytes.length - 8);
    for (let at = Math.max(start, settled - this.longest); at < settled; at++) {
      const tail = bytes.slice(at, settled);
      if (roots.some((root) => root.startsWith(tail))) return at;
    }
    return bytes.length;
  }
}
