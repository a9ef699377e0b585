const { inspect } = require("node:util");
const { framesOf } = require("./frames.cjs");

/** Node gives the place of a syntax error above its message, and not as a frame. */
const PLACE_ABOVE = /^((?:file:\/\/|\/|[A-Z]:\\).*:\d+)\n[\s\S]*?^(\w*Error\b.*)/m;

function withPlaceAsFrame(text) {
  return text.replace(PLACE_ABOVE, (_, place, message) => `${message}\n    at ${place}:1`);
}

/** The `errors` and `failure` of a result. `origin` stands in where the stack has nothing in the test's file. */
function failureOf(thrown, origin = [], stack = thrown?.stack) {
  const show = (value) => (typeof value === "string" ? value : inspect(value, { depth: 10 }));
  const message = String(thrown?.message || show(thrown));
  const text = typeof stack === "string" && stack ? withPlaceAsFrame(stack) : message;
  const own = framesOf(text);
  const frames = own.some((frame) => frame.path === origin[0]?.path) ? own : [...own, ...origin];
  const compared = thrown?.expected !== undefined && thrown.showDiff !== false;
  const values = compared ? { expected: show(thrown.expected), actual: show(thrown.actual) } : {};
  return { errors: [{ message, frames, ...values }], failure: text };
}

module.exports = { failureOf, withPlaceAsFrame };
