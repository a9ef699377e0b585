import { isWithin } from "../../base/paths.ts";
import { type Escaping, Rewriter } from "./rewriter.ts";

/** A test's name is not a path, even if it is "GET /app/users". */
const XML_PARTS = /(<!\[CDATA\[.*?\]\]>|<test(?:case|suite)\s(?:[^>"']|"[^"]*"|'[^']*')*>)/s;
const XML_ATTRIBUTE = /([\w:.-]+)\s*=\s*(?:"[^"]*"|'[^']*')/g;
/** The fields of an event that hold the tests' own data. */
const LITERAL_FIELDS = ["names", "expected", "actual"];

/** Translates paths in one direction. */
export class Translator {
  private readonly pairs: [from: string, to: string][];
  private readonly rewriters: Partial<Record<Escaping, Rewriter>> = {};

  constructor(pairs: readonly [from: string, to: string][]) {
    this.pairs = pairs.toSorted(([a], [b]) => b.length - a.length);
  }

  /** Translates a whole path. Undefined if the path lies outside every mapping. */
  path(path: string): string | undefined {
    const pair = this.pairs.find(([from]) => isWithin(path, from, "/"));
    return pair && pair[1] + path.slice(pair[0].length);
  }

  text(text: string): string {
    return this.rewriter("plain").text(text);
  }

  rewriter(syntax: Escaping): Rewriter {
    this.rewriters[syntax] ??= new Rewriter(this.pairs, syntax);
    return this.rewriters[syntax];
  }

  /** A written file or a report, in the syntax that its start shows. */
  file(content: Buffer): Buffer {
    const bytes = content.toString("latin1");
    const start = bytes.slice(0, 200).replace(/^(\xef\xbb\xbf)?\s*/, "");
    if (/^<(?!\?php)/.test(start)) return Buffer.from(this.xml(bytes), "latin1");
    const syntax = /^(\{\s*"|\[\s*["[{])/.test(start) ? "json" : "plain";
    return Buffer.from(this.rewriter(syntax).bytes(bytes), "latin1");
  }

  /** A line of the events file. One that is not JSON is left for the reader to drop. */
  event(line: string): string {
    try {
      return JSON.stringify(this.value(JSON.parse(line), false));
    } catch {
      return line;
    }
  }

  /** An adapter's `detail` may hold names as well as paths, so only whole paths in it are translated. */
  private value(value: unknown, inDetail: boolean): unknown {
    if (typeof value === "string") {
      return inDetail && !/^(\/|file:)/.test(value) ? value : this.text(value);
    }
    if (Array.isArray(value)) return value.map((item) => this.value(item, inDetail));
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, field]) => [
        key,
        LITERAL_FIELDS.includes(key) ? field : this.value(field, inDetail || key === "detail"),
      ]),
    );
  }

  private xml(bytes: string): string {
    const [plain, escaped] = [this.rewriter("plain"), this.rewriter("xml")];
    const attribute = (whole: string, name: string): string =>
      name === "name" || name === "classname" ? whole : escaped.bytes(whole);
    const rewrite = (part: string, index: number): string => {
      if (index % 2 === 0) return escaped.bytes(part);
      return part.startsWith("<!") ? plain.bytes(part) : part.replace(XML_ATTRIBUTE, attribute);
    };
    return bytes.split(XML_PARTS).map(rewrite).join("");
  }
}
