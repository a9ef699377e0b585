import type { Draft, Unlisted } from "../../../tree/types.ts";
import { captured } from "../../shared/outline.ts";
import type { Found, ParsedFile, Syntax } from "../../syntax.ts";
import { abridgeKotlin, WRAPPER } from "./abridge-kotlin.ts";
import {
  type Declaration,
  declarationsIn,
  literalsIn,
  placeOf,
  simpleName,
  supertypesOf,
} from "./declarations.ts";
import {
  dependenciesOf,
  doubtfulAnnotations,
  holdsOtherTests,
  isJUnit3Test,
  isMarkedTest,
  isPublicTest,
  tagsOf,
} from "./frameworks.ts";
import {
  type ClassData,
  type FileData,
  INTEGRATION_TEST_NAME,
  type MethodData,
  UNIT_TEST_NAME,
} from "./members.ts";

const TEST_LIBRARY = /^import\s.*(junit|testng|kotlin\.test|assertj|hamcrest|truth|kotest)/m;

export const syntax: Syntax = {
  abridge: (text, settings) => (settings.kotlin ? abridgeKotlin(text) : undefined),
  outline: (file) => new Outliner(file).outline(),
};

class Outliner {
  /** Simple names of the classes that hold tests, for those that extend them. */
  private readonly withTests = new Set<string>();
  private readonly doubtful: { className: string; method: Declaration }[] = [];

  constructor(private readonly file: ParsedFile) {}

  outline(): Found {
    const { file, doubtful } = this;
    const header = file.matches.flatMap((match) => captured(match, "package") ?? [])[0];
    const prefix = header ? `${header.text.replace(/[`\s]/g, "")}.` : "";
    const top = declarationsIn(file).flatMap((one) => (one.name === WRAPPER ? one.members : [one]));
    const positions = top.flatMap((one) => (one.kind === "class" ? this.classOf(one, prefix) : []));
    if (doubtful.length === 0) return { positions };
    const unlisted = doubtful.map(
      ({ className, method }): Unlisted => ({
        range: file.rangeOf(method.node),
        data: { className, method: method.name },
      }),
    );
    const data: FileData = {
      classes: [...new Set(doubtful.map(({ className }) => className))],
      annotations: [...new Set(doubtful.flatMap(({ method }) => doubtfulAnnotations(method)))],
    };
    return { positions, unlisted, data };
  }

  private classOf(declaration: Declaration, prefix: string): Draft[] {
    const { file, withTests } = this;
    const { name, node, annotations, keywords, members } = declaration;
    const bases = supertypesOf(node);
    const data: ClassData = { class: prefix + name, tags: tagsOf(declaration) };
    if (/\bParameterized\b/.test(annotations.get("RunWith") ?? "")) data.parameterized = true;
    const named = UNIT_TEST_NAME.test(name.replace(/^Test/, "")) || INTEGRATION_TEST_NAME.test(name);
    const tests = this.testsOf(declaration, bases);
    const inherits = bases.some((base) => withTests.has(base));
    if (inherits || tests.length > 0) withTests.add(name);

    // The tests of an abstract class run as those of each class that extends it.
    const runs =
      !keywords.some((word) => /^(abstract|sealed|annotation)$/.test(word)) &&
      !node.children.some(({ type }) => type === "interface");
    if (!runs) data.abstract = true;
    const amongTests = runs && (named || tests.length > 0 || TEST_LIBRARY.test(file.text));
    const children = members.flatMap((member) => {
      if (member.kind === "class") return this.classOf(member, `${data.class}$`);
      if (tests.includes(member)) return runs ? [testOf(member, file)] : [];
      if (amongTests && doubtfulAnnotations(member).length > 0)
        this.doubtful.push({ className: data.class, method: member });
      return [];
    });
    const holdsOthers = runs && children.length === 0 && holdsOtherTests(declaration, bases, file.text);
    // Any runner but a suite's may as well run the methods that the class inherits.
    const runner = annotations.get("RunWith");
    if (holdsOthers && !(runner && bases.length > 0 && !/Suite|AllTests|Cucumber/.test(runner)))
      data.whole = true;
    const likely = named || annotations.has("Nested");
    const mayInherit = runs && (inherits || (bases.length > 0 && likely));
    const reachable = runs ? children : children.filter((child) => !isInner(child, members));
    if (reachable.length === 0 && !mayInherit && !holdsOthers) return [];
    return [
      { type: "namespace", ...namesOf(declaration), ...placeOf(node, file), data, children: reachable },
    ];
  }

  private testsOf({ name, annotations, members }: Declaration, bases: string[]): Declaration[] {
    const { text, settings } = this.file;
    const composed = (settings.composed ?? []) as string[];
    const marked = (member: Declaration): boolean => isMarkedTest(member, composed);
    if (annotations.has("Test"))
      return members.filter((member) => marked(member) || isPublicTest(member, settings.kotlin === true));
    // JUnit 3's `TestCase` may be any number of classes up.
    const junit3 =
      bases.includes("TestCase") ||
      (bases.length > 0 &&
        UNIT_TEST_NAME.test(name) &&
        !members.some(marked) &&
        !/org\.(junit|testng)/.test(text));
    return members.filter((member) => marked(member) || (junit3 && isJUnit3Test(member)));
  }
}

function isInner({ key }: Draft, siblings: Declaration[]): boolean {
  return siblings.some(({ name, annotations }) => name === key && annotations.has("Nested"));
}

function testOf(declaration: Declaration, file: ParsedFile): Draft {
  const { kind, name, annotations, keywords } = declaration;
  const data: MethodData = { method: name, tags: tagsOf(declaration), ...dependenciesOf(declaration) };
  const parameters =
    declaration.parameters?.namedChildren.filter(({ type }) => /parameter$/.test(type)) ?? [];
  if (parameters.length > 0) {
    data.parameters = parameters.map((one) =>
      simpleName((one.childForFieldName("type") ?? one.lastNamedChild ?? one).text),
    );
  }
  if (keywords.includes("internal")) data.mangled = true;
  if (kind === "field") data.field = true;
  else if (!annotations.has("Test")) data.template = true;
  return { type: "test", ...namesOf(declaration), ...placeOf(declaration.node, file), data };
}

/** Ids use the name in the code, so that rewording a `@DisplayName` keeps the results. */
function namesOf({ name, annotations }: Declaration): { name: string; key: string } {
  return { name: literalsIn(annotations.get("DisplayName")).join("").trim() || name, key: name };
}
