import type { Node } from "web-tree-sitter";
import type { NameScope } from "./scope.ts";

/** A test that must pass first. Without `class` it is in the same class. Without `method` it is a whole class. */
export type Dependency = { class?: string; method?: string };

const ANNOTATION = /@depends[ \t]+(?:!?(?:clone|shallowClone)[ \t]+)?([^\s*]+)/g;
const ATTRIBUTE = /^phpunit\\framework\\attributes\\depends(external|onclass)?/;

export function dependenciesOf(docComment: string, attributes: Node[], scope: NameScope): Dependency[] {
  const annotated = [...docComment.matchAll(ANNOTATION)].map(([, target = ""]): Dependency => {
    const [first = "", method] = target.replace(/^\\|\(\)$/g, "").split("::");
    return method === undefined
      ? { method: first }
      : { class: first, method: method === "class" ? undefined : method };
  });
  const attributed = attributes.flatMap((attribute): Dependency[] => {
    const match = ATTRIBUTE.exec(scope.resolve(attribute.firstNamedChild?.text ?? "").toLowerCase());
    const [first, second] = attribute
      .descendantsOfType("argument")
      .map((argument) => textOf(argument.lastNamedChild?.text ?? "", scope));
    if (!match || !first) return [];
    return [match[1] ? { class: first, method: second } : { method: first }];
  });
  return [...annotated, ...attributed];
}

/** The value of a string, or of `Name::class`. */
function textOf(code: string, scope: NameScope): string {
  const named = /^(.+)::class$/.exec(code)?.[1];
  return named ? scope.resolve(named) : code.slice(1, -1).replaceAll("\\\\", "\\").replace(/^\\/, "");
}
