import { type Declaration, literalsIn, simpleName } from "./declarations.ts";
import type { MethodData } from "./members.ts";

/** Any `*Test`, since libraries name composed annotations so, but not TestNG's hooks. */
export const TEST_ANNOTATION = /^(?!Before|After)(\w*Test|TestFactory|TestTemplate|Theory|Property|Example)$/;
/** What keeps a public method of a TestNG class from being a test. */
const CONFIGURATION = /^((Before|After)\w*|DataProvider|Factory|ObjectFactory)$/;
/** Common on methods in test folders, and known not to make one a test. */
const NO_TEST =
  /^(Override|Deprecated|SuppressWarnings|SafeVarargs|Suppress|Throws|Jvm\w+|Inject|Autowired|PostConstruct|PreDestroy|Given|When|Then|And|But|Setup|TearDown|Benchmark|Disabled|Ignore|DisplayName|Tag)$/;
const SUITE_ANNOTATIONS = ["RunWith", "Suite", "Cucumber", "CucumberOptions", "AnalyzeClasses"];
const SPEC = /^\w*Spe[ck]$/;

const hasAnnotation = ({ annotations }: Declaration, pattern: RegExp): boolean =>
  [...annotations.keys()].some((name) => pattern.test(name));

/** `composed` are the project's own annotations that stand for a test's. */
export function isMarkedTest(member: Declaration, composed: string[]): boolean {
  if (member.kind !== "method") return member.kind === "field" && member.annotations.has("ArchTest");
  return hasAnnotation(member, TEST_ANNOTATION) || composed.some((name) => member.annotations.has(name));
}

/** Whether a runner could call the method as a test: it is an accessible instance method that returns nothing. */
function isCallable(member: Declaration): boolean {
  const { kind, node, keywords } = member;
  const type = node.childForFieldName("type") ?? node.namedChildren.find((one) => one.type === "user_type");
  return (
    kind === "method" &&
    /^(void|Unit)$/.test(type?.text ?? "void") &&
    !keywords.some((word) => /^(private|static|abstract)$/.test(word)) &&
    !hasAnnotation(member, CONFIGURATION)
  );
}

/** TestNG's rule for a class that is marked `@Test`. */
export function isPublicTest(member: Declaration, kotlin: boolean): boolean {
  return (
    isCallable(member) &&
    (kotlin ? !member.keywords.includes("protected") : member.keywords.includes("public"))
  );
}

export function isJUnit3Test(member: Declaration): boolean {
  return isCallable(member) && /^test/.test(member.name) && member.parameters?.namedChildCount === 0;
}

/** The annotations by which a method may be a test without our knowing. */
export function doubtfulAnnotations(member: Declaration): string[] {
  return isCallable(member) ? [...member.annotations.keys()].filter((name) => !NO_TEST.test(name)) : [];
}

/** Whether a class names or makes tests that are not its methods: a suite, a factory, or a spec. */
export function holdsOtherTests(
  { annotations, members }: Declaration,
  bases: string[],
  text: string,
): boolean {
  const spec = bases.some((base) => SPEC.test(base)) && /kotest|spekframework|\bshould[A-Z ]/.test(text);
  return (
    spec ||
    SUITE_ANNOTATIONS.some((name) => annotations.has(name)) ||
    members.some(
      (member) =>
        (member.annotations.has("Factory") && text.includes("org.testng")) ||
        (member.kind === "method" && member.name === "suite" && text.includes("junit.framework")),
    )
  );
}

/** The strings that TestNG's `@Test` gives for an attribute. Nothing if it has none. */
function attribute({ annotations }: Declaration, name: string): string[] | undefined {
  const pattern = new RegExp(`\\b${name}\\s*=\\s*(\\{[^}]*\\}|\\[[^\\]]*\\]|arrayOf\\([^)]*\\)|[^,)]*)`);
  const value = pattern.exec(annotations.get("Test") ?? "")?.[1];
  return value === undefined ? undefined : literalsIn(value);
}

export function tagsOf(declaration: Declaration): string[] | undefined {
  const { annotations } = declaration;
  const categories = [...(annotations.get("Category") ?? "").matchAll(/([\w.]+)(?:\.|::)class/g)];
  const tags = [
    ...literalsIn(annotations.get("Tag")),
    ...literalsIn(annotations.get("Tags")),
    ...categories.map(([, name = ""]) => simpleName(name)),
    ...(attribute(declaration, "groups") ?? []),
  ];
  return tags.length > 0 ? tags : undefined;
}

/** TestNG refuses a test whose dependencies are not in the run. A group, pattern or constant may mean any. */
export function dependenciesOf(method: Declaration): Pick<MethodData, "needs" | "withClass"> {
  const needs = attribute(method, "dependsOnMethods");
  const unnamed = needs?.length === 0 || needs?.some((name) => !/^[\p{L}\p{N}_$.]+$/u.test(name));
  return unnamed || attribute(method, "dependsOnGroups") ? { withClass: true } : { needs };
}
