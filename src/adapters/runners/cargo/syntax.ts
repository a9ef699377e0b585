import type { Node } from "web-tree-sitter";
import type { Draft, Position, Unlisted } from "../../../tree/types.ts";
import { captured, nestByRange, type RangedDraft } from "../../shared/outline.ts";
import type { Syntax } from "../../syntax.ts";
import { abridge } from "./abridge.ts";
import { conditionOf } from "./cfg.ts";
import { docTestsIn } from "./doc-tests.ts";
import { regionsOf } from "./macros.ts";

export type RustData = {
  /** Macros may make tests in this position, so only the built binary can list them. */
  open?: boolean;
  /** On a file: it may have doc tests that only rustdoc can list. */
  openDocs?: boolean;
  ignored?: boolean;
  /** The condition on which it is compiled. */
  cfg?: string;
  /** On a doc test: the item that it documents. */
  doc?: string;
  /** On a doc test that discovery did not find: what rustdoc calls it. */
  fullName?: string;
};

export function rustData({ data }: Pick<Position, "data">): RustData {
  return data ?? {};
}

const ONE_TEST = /(^|::)(test|bench)$/;
const MAKES_TESTS =
  /(^|::)(rstest|test_case|test_matrix|parameterized|quickcheck|proptest|property_test|gtest|\w+_test)$/;
/** Attributes that are known to make no further tests. */
const INERT =
  /^(allow|cfg|cfg_attr|cold|deny|deprecated|doc|expect|ignore|inline|macro_use|must_use|path|serial|should_panic|track_caller|warn|(clippy|rustfmt)::\w+)$/;

export const syntax: Syntax = {
  abridge,

  outline(file) {
    const drafts: RangedDraft[] = [];
    const comments: Node[] = [];
    const macroHomes = new Set<number | undefined>();
    const unlisted: Unlisted[] = [];
    let open = false;
    for (const match of file.matches) {
      const [macro, doc] = [captured(match, "macro"), captured(match, "doc")];
      const definition = captured(match, "definition");
      if (doc && !isInMacroDefinition(doc)) comments.push(doc);
      if (definition && isInModule(definition)) unlisted.push(...regionsOf(definition, file));
      const item = macro?.parent?.type === "expression_statement" ? macro.parent : macro;
      if (!macro || !item || !isInModule(item)) continue;
      macroHomes.add(item.parent?.parent?.id);
      unlisted.push(...regionsOf(macro, file));
    }
    for (const match of file.matches) {
      const [name, module] = [captured(match, "name")?.text, captured(match, "module")];
      const node = module ?? captured(match, "function");
      if (!name || !node || !isInModule(node)) continue;
      const attributes = attributesOf(node);
      const texts = attributes.map(({ text }) => text);
      const names = texts.flatMap(attributeNames);
      const unknown = names.some((attribute) => !INERT.test(attribute) && !ONE_TEST.test(attribute));
      open ||= unknown;
      if (!module && !names.some((attribute) => ONE_TEST.test(attribute) || MAKES_TESTS.test(attribute)))
        continue;
      const forTests = /test/.test(name) || texts.some((text) => /^#\[cfg\b.*\btest\b/s.test(text));
      const data: RustData = {
        open: (module ? forTests && macroHomes.has(node.id) : unknown) || undefined,
        ignored: names.includes("ignore") || undefined,
        cfg: conditionOf(texts),
      };
      drafts.push({
        type: module ? "namespace" : "test",
        name: name.normalize("NFC"),
        range: file.rangeOf(node),
        totalRange: attributes[0] && file.rangeOf(attributes[0], node),
        data: Object.values(data).some(Boolean) ? data : undefined,
      });
    }
    if (file.settings.docTests && /```|~~~/.test(file.text))
      drafts.push(
        ...docTestsIn(
          comments.filter((comment) => !isTestOnly(comment)),
          file,
        ),
      );
    const includesDocs = file.settings.docTests && /\bdoc\s*=\s*include_str!/.test(file.text);
    const openDocs = includesDocs || unlisted.some(({ data }) => data?.docs) || undefined;
    return {
      unlisted: unlisted.length > 0 ? unlisted : undefined,
      positions: withTests(nestByRange(drafts)),
      data: { open: open || macroHomes.size > 0 || undefined, openDocs },
    };
  },
};

/** Tests inside a function or an `impl` are never run. */
function isInModule(item: Node): boolean {
  const { parent } = item;
  if (parent?.type !== "declaration_list") return parent?.type === "source_file" || parent?.type === "ERROR";
  return parent.parent?.type === "mod_item" && isInModule(parent.parent);
}

function attributesOf(item: Node): Node[] {
  const attributes: Node[] = [];
  for (let node = item.previousNamedSibling; node; node = node.previousNamedSibling) {
    if (node.type === "attribute_item") attributes.unshift(node);
    else if (!node.type.endsWith("comment")) break;
  }
  return attributes;
}

/** An attribute's path, and for `cfg_attr` also the test attribute that it may apply. */
function attributeNames(text: string): string[] {
  const name = /^#\s*\[\s*([\w:]+)/.exec(text)?.[1] ?? "";
  const applied =
    name === "cfg_attr" ? /,\s*((?:\w+::)*test)\s*(?:\(.*)?\)\s*\]$/s.exec(text)?.[1] : undefined;
  return applied && !/\([^()]*\([^()]*,\s*test\s*\)/.test(text) ? [applied] : [name];
}

/** rustdoc names such a test by where the macro is called. */
function isInMacroDefinition(comment: Node): boolean {
  let node = comment.parent;
  while (node && node.type !== "macro_definition") node = node.parent;
  return node !== null;
}

/** rustdoc does not see into `#[cfg(test)]`. */
function isTestOnly(comment: Node): boolean {
  for (let node = comment.parent; node; node = node.parent) {
    if (node.type === "mod_item" && attributesOf(node).some(({ text }) => text === "#[cfg(test)]"))
      return true;
  }
  return false;
}

function withTests(drafts: Draft[]): Draft[] {
  return drafts.flatMap((draft) => {
    if (draft.type === "test") return { ...draft, children: undefined };
    const children = withTests(draft.children ?? []);
    return children.length > 0 || rustData(draft).open ? { ...draft, children } : [];
  });
}
