// Sends the `ValueEvent`s of src/adapters/events.ts, within the plan's limits. An `owner` is a test, from
// `FileEvents.ownerOf`, or undefined outside any test.

// Captured now, since tests may fake the timers.
const { setImmediate } = require("node:timers");
const { emit, plan } = require("./events.cjs");

const { limits } = plan.values ?? {};
/** A loop that never yields still sends what it has after this many more texts. */
const MAX_HELD = 10_000;
const OUTSIDE = {};

function send(owner, event) {
  try {
    emit({ ...event, by: owner?.address() });
  } catch {
    // A test that has mocked the file system must not fail for that.
  }
}

const due = new Set();

function flush() {
  for (const batch of due) batch.flush();
  due.clear();
}

/** Flushes a batch when the event loop next turns, since a worker may be ended without notice. */
function flushSoon(batch) {
  if (due.size === 0) setImmediate(flush);
  due.add(batch);
}

if (plan.values) process.on("exit", flush);

/** The texts of one line in one test. The first are sent at once; of the later ones, only the last and the count. */
class Series {
  total = 0;
  held = 0;

  constructor(owner, eventOf) {
    this.owner = owner;
    this.eventOf = eventOf;
  }

  add(text) {
    this.last = text;
    this.held++;
    if (++this.total <= limits.logsPerLine || this.held >= MAX_HELD) this.flush();
    else flushSoon(this);
  }

  flush() {
    if (this.held > 0) send(this.owner, this.eventOf({ texts: [this.last], count: this.held }));
    this.held = 0;
  }
}

const series = new WeakMap();

function seriesOf(owner, key, eventOf) {
  if (!series.has(owner ?? OUTSIDE)) series.set(owner ?? OUTSIDE, new Map());
  const own = series.get(owner ?? OUTSIDE);
  if (!own.has(key)) own.set(key, new Series(owner, eventOf));
  return own.get(key);
}

function logged(owner, { path, line }, text) {
  seriesOf(owner, `${line} ${path}`, (texts) => ({ event: "logs", logs: [{ path, line, ...texts }] })).add(
    text,
  );
}

function inspected(owner, text) {
  seriesOf(owner, "", (texts) => ({ event: "inspected", ...texts })).add(text);
}

module.exports = { flushSoon, inspected, limits, logged, send };
