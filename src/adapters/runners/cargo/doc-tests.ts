import type { Node } from "web-tree-sitter";
import type { RangedDraft } from "../../shared/outline.ts";
import type { ParsedFile } from "../../syntax.ts";

const FENCE = /^\s*(?:[>*-]\s+)*(`{3,}|~{3,})([^`]*)$/;
const RUST_TAG =
  /^(ignore(-.+)?|should_panic|no_run|compile_fail|test_harness|standalone_crate|edition\d+|E\d{4})$/;

/** The fenced Rust blocks of a file's doc comments, each named after the item that it documents. */
export function docTestsIn(comments: Node[], file: ParsedFile): RangedDraft[] {
  const lines = file.text.split(/\r?\n/);
  const drafts: RangedDraft[] = [];
  let open: { fence: string; row: number; column: number; isRust: boolean; comment: Node } | undefined;
  let previous: Node | undefined;
  for (const comment of comments) {
    // A block that is never closed ends with its item's comments.
    const between = open ? file.text.slice(previous?.endIndex, comment.startIndex) : "";
    if (/^[ \t]*[^\s#/]/m.test(between)) open = undefined;
    previous = comment;
    const [first, column] = file.rangeOf(comment);
    for (const [offset, text] of comment.text.slice(3).split(/\r?\n/).entries()) {
      const [, fence, tags = ""] = FENCE.exec(text) ?? [];
      const row = first + offset;
      if (!fence) continue;
      if (!open) open = { fence, row, column: offset === 0 ? column : 0, isRust: isRust(tags), comment };
      else if (fence.startsWith(open.fence) && tags.trim() === "") {
        const range: RangedDraft["range"] = [open.row, open.column, row, Buffer.byteLength(lines[row] ?? "")];
        const item = documented(open.comment);
        if (open.isRust)
          drafts.push({ type: "test", name: `${item || "module"} (doc)`, range, data: { doc: item } });
        open = undefined;
      }
    }
  }
  return drafts;
}

/** rustdoc takes a block for Rust unless it names another language. */
function isRust(info: string): boolean {
  const tags = info
    .replace(/\{.*\}/, "")
    .split(/[\s,]+/)
    .filter(Boolean);
  return (
    !tags.includes("custom") && (tags.includes("rust") || tags.length === 0 || RUST_TAG.test(tags[0] ?? ""))
  );
}

function documented(comment: Node): string {
  let item = comment.text[2] === "!" ? comment.parent?.parent : comment.nextNamedSibling;
  while (item && /comment$|^attribute_item$/.test(item.type)) item = item.nextNamedSibling;
  const owner = item?.parent?.parent;
  const inType = owner && owner.type !== "mod_item";
  return [inType ? nameOf(owner) : "", nameOf(item)].filter(Boolean).join("::");
}

function nameOf(item: Node | null | undefined): string {
  const name = item?.childForFieldName("name") ?? item?.childForFieldName("type");
  return name?.text.replace(/<.*/s, "") ?? "";
}
