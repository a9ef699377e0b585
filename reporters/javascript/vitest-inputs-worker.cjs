// Required by each of Vitest's workers. A worker may be ended without notice, so it reports each input at once.
const { existsSync } = require("node:fs");
const path = require("node:path");
const vm = require("node:vm");
const { before } = require("./inputs-internals.cjs");
const { complete, record, scopeFor, start, unobserved } = require("./inputs-recorder.cjs");
const { isInstalled, noteModules } = require("./standby-notes.cjs");

process.execArgv = process.execArgv.filter((word) => !word.includes(__filename));

let context = globalThis;
let testFile;
let noted = false;
/** Until the first file begins, as while its environment is set up, the scope is of no test. */
let scope = { tests: [], seen: new Set(), pending: [] };

/** A worker that runs several files keeps modules and state, so each file inherits the inputs of those before it. */
function currentScope() {
  const file = context.__vitest_worker__?.filepath;
  if (!file || file === testFile) return scope;
  const { seen, doubts = [] } = scope;
  [testFile, scope] = [file, { ...scopeFor(file), pending: [] }];
  record([...seen].filter(path.isAbsolute), scope);
  for (const except of doubts) unobserved(scope, except);
  return scope;
}

function evaluating(options) {
  const file = options?.filename?.replace(/\?.*/, "");
  if (!file || !path.isAbsolute(file)) return;
  // What is loaded before the first of the project's modules is the environment.
  if (!noted && !isInstalled(file) && existsSync(file)) {
    noted = true;
    noteModules({ part: "worker" });
  }
  record([file], currentScope());
  // This also proves that modules are seen.
  if (scope.pending && testFile && path.normalize(file) === path.normalize(testFile)) complete(scope);
}

if (start({ testing: true, scopeOf: currentScope, nativeScope: currentScope }, process.env)) {
  before(vm, "runInThisContext", (_code, options) => evaluating(options));
  before(vm, "runInContext", (_code, where, options) => {
    if (where?.__vitest_worker__) context = where;
    evaluating(options);
  });
}
