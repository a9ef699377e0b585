const { Writable } = require("node:stream");

const CLEAR_LINE = "\x1b[999D\x1b[K";

/**
 * Copies what Jest's console is given to `listener`. It listens below the console's methods: wrapping
 * those would change the origin that Jest shows for each message, and what `jest.spyOn` sees.
 */
function overhear(console, listener) {
  if (Array.isArray(console._buffer)) {
    const push = (entry) => {
      listener(`${entry.message}\n`);
      return Array.prototype.push.call(console._buffer, entry);
    };
    Object.defineProperty(console._buffer, "push", { value: push, configurable: true });
    return;
  }
  for (const name of ["_stdout", "_stderr"]) {
    const stream = console[name];
    if (!stream) continue;
    const write = (text, _encoding, done) => {
      if (text !== CLEAR_LINE) listener(String(text));
      stream.write(text);
      done();
    };
    console[name] = Object.assign(new Writable({ decodeStrings: false, write }), { isTTY: stream.isTTY });
  }
}

module.exports = { overhear };
