// For runners that may define tests at any time, and do not say where: node:test and Mocha.
const { FileEvents } = require("./events.cjs");
const { framesOf } = require("./frames.cjs");

const STACK_DEPTH = 30;
const stacks = new WeakMap();

/** Notes the calls that are defining one of the runner's suites or tests. */
function noteOrigin(node) {
  const [limit, holder] = [Error.stackTraceLimit, {}];
  Error.stackTraceLimit = STACK_DEPTH;
  Error.captureStackTrace(holder);
  Error.stackTraceLimit = limit;
  stacks.set(node, holder);
}

const calls = new WeakMap();

/** The project's files whose code defined a node, innermost first, and the module that was `loading` if the stack shows it. */
function callsOf(node) {
  if (!calls.has(node)) {
    const [own, loader] = String(stacks.get(node)?.stack).split(/^.*node:internal\/modules\//m);
    const callers = framesOf(own).map((frame) => frame.path);
    calls.set(node, { callers, loading: loader && callers[callers.length - 1] });
  }
  return calls.get(node);
}

/** Gives `hear` each text that is written to the standard streams. */
function overhear(hear) {
  for (const stream of [process.stdout, process.stderr]) {
    const { write } = stream;
    stream.write = function (chunk, ...rest) {
      if (typeof chunk === "string") hear(chunk);
      return write.call(this, chunk, ...rest);
    };
  }
}

/** `shape` gives the runner's `top()` objects in this file, and the `titleOf` and `childrenOf` each. */
class GrowingFile extends FileEvents {
  constructor(file, shape) {
    super(file, "");
    this.shape = shape;
    this.tasks = new WeakMap();
  }

  /** The file is reported again when it has gained tests. */
  taskOf(node) {
    if (!this.tasks.has(node)) this.collected(this.shape.top().map((one) => this.describe(one)));
    return this.tasks.get(node);
  }

  /** The frames in this file that defined the node, innermost first. */
  originOf(node) {
    return framesOf(stacks.get(node)?.stack).filter((frame) => frame.path === this.file);
  }

  describe(node) {
    if (!this.tasks.has(node)) {
      const [line, ...callers] = this.originOf(node).map((frame) => frame.line);
      this.tasks.set(node, { title: String(this.shape.titleOf(node)), line, callers });
    }
    const children = this.shape.childrenOf(node)?.map((child) => this.describe(child));
    return Object.assign(this.tasks.get(node), { children, leftOut: undefined });
  }
}

module.exports = { GrowingFile, callsOf, noteOrigin, overhear };
