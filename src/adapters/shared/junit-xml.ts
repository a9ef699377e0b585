import { decodeText } from "../../base/text.ts";

export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  /** Its own text and CDATA, joined. */
  text: string;
}

/** Gives a document's root. Throws, with the reason, if the document is cut short or malformed. */
export type ParseXml = (bytes: Buffer) => XmlElement;

/** fast-xml-parser's ordered form: the tag's name holds its content, and ":@" its attributes. */
type Parsed = { [key: string]: unknown; ":@"?: Record<string, string> };

/** CDATA, a long captured output, a comment, or a document type. */
const BULK =
  /<!\[CDATA\[(.*?)\]\]>|(<system-(?:out|err)>)([^<]+)|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>/gs;
const REFERENCE = /&(?:#x([\da-fA-F]+)|#(\d+)|lifted(\d+)|(\w+));/g;
const PREDEFINED = new Map(Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }));

/** An XML parser that resolves no entity beyond XML's own five, so a document can make it read nothing. */
export async function loadXmlParser(): Promise<ParseXml> {
  const { XMLParser, XMLValidator } = await import("fast-xml-parser");
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: "",
    ignorePiTags: true,
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
  });
  return (bytes) => {
    // The parser reads text a character at a time, which is too slow for megabytes of output.
    const lifted: string[] = [];
    const lift = (text: string): string => `&lifted${lifted.push(text) - 1};`;
    const markup = decodeXml(bytes).replace(BULK, (_, cdata?: string, tag?: string, text = "") => {
      if (cdata !== undefined) return lift(cdata);
      return tag ? tag + lift(resolve(text, [])) : "";
    });
    if (!markup.trim()) throw new Error("it is empty");
    const verdict = XMLValidator.validate(markup);
    if (verdict !== true) throw new Error(`it is cut short or malformed (${verdict.err.msg.slice(0, 200)})`);
    const [root] = toElement({ document: parser.parse(markup) }, lifted).children;
    if (!root) throw new Error("it has no element");
    return root;
  };
}

export function childrenNamed(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((child) => child.name === name) ?? [];
}

function toElement(node: Parsed, lifted: string[]): XmlElement {
  const name = Object.keys(node).find((key) => key !== ":@") as string;
  const element: XmlElement = { name, attributes: {}, children: [], text: "" };
  for (const [key, value] of Object.entries(node[":@"] ?? {})) element.attributes[key] = resolve(value, []);
  for (const child of node[name] as Parsed[]) {
    if ("#text" in child) element.text += resolve(String(child["#text"]), lifted);
    else element.children.push(toElement(child, lifted));
  }
  return element;
}

function resolve(text: string, lifted: string[]): string {
  if (!text.includes("&")) return text;
  return text.replace(REFERENCE, (whole, hex?: string, decimal?: string, index?: string, name = "") => {
    if (index !== undefined) return lifted[Number(index)] ?? whole;
    const code = hex ? Number.parseInt(hex, 16) : Number(decimal);
    return code <= 0x10ffff ? String.fromCodePoint(code) : (PREDEFINED.get(name) ?? whole);
  });
}

/** By its byte-order mark, else by its declaration, else as UTF-8. */
function decodeXml(bytes: Buffer): string {
  if (bytes[0] === 0xff || bytes[0] === 0xfe) return decodeText(bytes);
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(bytes.toString("latin1", 0, 200))?.[1];
  const unmarked = bytes[0] === 0 ? "utf-16be" : bytes[1] === 0 ? "utf-16le" : undefined;
  try {
    return new TextDecoder(unmarked ?? declared ?? "utf-8").decode(bytes);
  } catch {
    return decodeText(bytes);
  }
}
