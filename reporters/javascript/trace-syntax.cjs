// Questions about Babel's syntax tree.
const path = require("node:path");

const OPTIONS = {
  sourceType: "unambiguous",
  allowReturnOutsideFunction: true,
  allowAwaitOutsideFunction: true,
  allowUndeclaredExports: true,
  attachComment: false,
  createParenthesizedExpressions: true,
};
const FUNCTION =
  /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/;
const WRAPPER = /^(ParenthesizedExpression|TS(As|Satisfies|NonNull)Expression|TSTypeAssertion)$/;
/** Parts of these may not be evaluated. */
const CONDITIONAL = /^(LogicalExpression|ConditionalExpression|Optional\w+|Class\w+|AssignmentPattern)$/;

const isTypeScript = (file) => /\.[cm]?tsx?$/.test(file);
const isFunction = (node) => FUNCTION.test(node.type);
const unwrapped = (node) => (WRAPPER.test(node.type) ? unwrapped(node.expression) : node);

function optionsFor(file) {
  const language = isTypeScript(file) ? ["typescript"] : ["flow"];
  const markup = isTypeScript(file) && path.extname(file) !== ".tsx" ? [] : ["jsx"];
  return { ...OPTIONS, plugins: [...language, ...markup, "decorators-legacy", "decoratorAutoAccessors"] };
}

const childrenOf = (node) =>
  Object.values(node)
    .flat()
    .filter((value) => typeof value?.type === "string");

/** A node and all below it, outermost first. */
function nodesIn(node, found = []) {
  found.push(node);
  for (const child of childrenOf(node)) nodesIn(child, found);
  return found;
}

/** The variables and properties that a pattern assigns to. */
function targetsOf(wrapped) {
  const node = unwrapped(wrapped);
  if (node.type === "Identifier" || node.type === "MemberExpression")
    return node.name === "this" ? [] : [node];
  if (node.type === "ObjectProperty") return targetsOf(node.value);
  const parts = node.properties ?? node.elements ?? [node.left ?? node.argument ?? node.parameter];
  return parts.filter(Boolean).flatMap(targetsOf);
}

/** The targets that are certain to have been set once a declaration or expression has run. */
function setBy(node) {
  if (!node || isFunction(node) || CONDITIONAL.test(node.type)) return [];
  const inner = childrenOf(node).flatMap(setBy);
  if (node.type === "VariableDeclarator") return node.init ? [...inner, ...targetsOf(node.id)] : [];
  if (node.type === "AssignmentExpression") return [...inner, ...targetsOf(node.left)];
  return node.type === "UpdateExpression" ? [...inner, ...targetsOf(node.argument)] : inner;
}

/** The names from a variable or `this` down to a target. With a computed key, they end at its container. */
function chainOf(wrapped) {
  const node = unwrapped(wrapped);
  if (node.type === "Identifier") return { names: [node.name], whole: true };
  if (node.type === "ThisExpression") return { names: ["this"], whole: true };
  const above = node.type === "MemberExpression" ? chainOf(node.object) : undefined;
  if (!above?.whole || node.computed) return above && { ...above, whole: false };
  return { names: [...above.names, node.property.name ?? `#${node.property.id.name}`], whole: true };
}

/** What a function is called: by its own name, or by what it is assigned to. */
function nameOf(node, parent) {
  const holder = node.id ?? node.key ?? (parent.init === node ? parent.id : (parent.key ?? parent.left));
  const name = holder?.name ?? holder?.value ?? holder?.id?.name ?? holder?.property?.name;
  return String(name ?? "");
}

module.exports = {
  chainOf,
  childrenOf,
  isFunction,
  isTypeScript,
  nameOf,
  nodesIn,
  optionsFor,
  setBy,
  targetsOf,
  unwrapped,
};
