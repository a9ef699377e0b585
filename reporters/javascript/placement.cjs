// Pairs the suites and tests that a runner collected with the positions that discovery found. The host
// uses it to place results and the runner's workers to select tests, so the two cannot disagree.

const ROW_SEPARATOR = " › ";
const NO_TITLE = "(no title)";

/** Every task of a tree, parents first. Events name a task by its index in this list. */
function flatten(tasks) {
  return tasks.flatMap((task) => [task, ...flatten(task.children ?? [])]);
}

/** Whether a title could come from a definition: it is the literal, or has the template's fixed parts. */
function fits({ title, parts = [] }, text) {
  if (title !== undefined) return title === text;
  let from = 0;
  return parts.every((part) => {
    const at = text.indexOf(part, from);
    from = at + part.length;
    return at >= 0;
  });
}

/** The location decides where title and location agree. It can be off: a helper, no source map, an unsaved edit. */
function definitionOf(task, candidates, used, byTitle) {
  const type = task.children ? "namespace" : "test";
  const here = ({ rows }) => rows[0] <= task.line && task.line <= rows[1];
  const rules = [
    (candidate) => here(candidate) && fits(candidate, task.title),
    (candidate) => byTitle && candidate.title === task.title,
    here,
    (candidate) =>
      byTitle && (candidate.parts?.length > 0 || task.line === undefined) && fits(candidate, task.title),
  ];
  for (const rule of rules) {
    const found = candidates.filter((candidate) => candidate.type === type && rule(candidate));
    // Definitions that nothing else tells apart are collected in source order.
    if (found.length > 0) return found.find((one) => one.title === undefined || !used.has(one)) ?? found[0];
  }
  return undefined;
}

/** For each task, the way down to it: its ancestors and itself, each with its definition if it has one. */
function trace(tasks, candidates, above, ways) {
  const used = new Set();
  const byTitle = above.length === 0 || above.at(-1).definition !== undefined;
  for (const task of tasks) {
    const definition = definitionOf(task, candidates, used, byTitle);
    used.add(definition);
    const way = [...above, { task, definition }];
    ways.push(way);
    // An unknown suite may be a wrapper around known tests, so the same candidates stay in play.
    if (task.children) trace(task.children, definition?.children ?? candidates, way, ways);
  }
  return ways;
}

/**
 * For each task of `flatten(tasks)`, the positions from below the file down to the one that shows it.
 * Those that exist only at run time have a `name`.
 */
function place(definitions, tasks) {
  const ways = trace(tasks, definitions, [], []);
  const uses = new Map();
  for (const way of ways) uses.set(way.at(-1).definition, (uses.get(way.at(-1).definition) ?? 0) + 1);
  const varies = ({ task, definition }) =>
    definition !== undefined &&
    !task.static &&
    (definition.table ||
      uses.get(definition) > 1 ||
      (definition.type === "test" && definition.title === undefined));

  const taken = new Set(flatten(definitions).map(({ id }) => id));
  const made = new Map();
  const make = (task, parent, titles) => {
    if (made.has(task)) return made.get(task);
    const name = titles.join(ROW_SEPARATOR) || NO_TITLE;
    const wanted = `${parent?.id ?? ""}::${Buffer.from(name).toString()}`;
    let id = wanted;
    for (let count = 2; taken.has(id); count++) id = `${wanted}#${count}`;
    taken.add(id);
    made.set(task, { id, name, type: task.children ? "namespace" : "test" });
    return made.get(task);
  };

  const positionsOf = (way, create) => {
    const positions = way.flatMap(({ definition }) => (definition ? { id: definition.id } : []));
    const known = way.findLastIndex(({ definition }) => definition) + 1;
    const repeated = way.some(varies);
    const first = repeated ? way.findIndex((step) => varies(step) || !step.definition) : known;
    const titles = (from, to) => way.slice(from, to + 1).map(({ task }) => task.title);
    const last = way.length - 1;
    if (known > last && repeated && create)
      positions.push(make(way[last].task, positions.at(-1), titles(first, last)));
    for (let index = known; index <= last && (create || made.has(way[index].task)); index++) {
      positions.push(make(way[index].task, positions.at(-1), titles(index === known ? first : index, index)));
    }
    return positions;
  };
  // Tests come first: a run-time suite is a position only if one of them needs it.
  const ofTests = ways.map((way) => (way.at(-1).task.children ? undefined : positionsOf(way, true)));
  return ways.map((way, index) => ofTests[index] ?? positionsOf(way, false));
}

/** The tasks that are defined on some rows, or lie in a suite that is. */
function definedOn(rows, tasks) {
  const here = ({ line, callers = [] }) => [line, ...callers].some((row) => rows[0] <= row && row <= rows[1]);
  return tasks.flatMap((task) => (here(task) ? flatten([task]) : definedOn(rows, task.children ?? [])));
}

/** The tasks of a selection. It is `widened` to the group around the cursor if no test is defined there. */
function choose(tasks, { definitions, ids, inner = [], cursor }) {
  const wanted = new Set(ids);
  const places = place(definitions, tasks);
  for (const [index, task] of inner.length > 0 ? flatten(tasks).entries() : []) {
    const parts = inner.filter(({ id }) => id === places[index].at(-1)?.id);
    if (parts.length > 0) task.parts = parts.map(({ names }) => names);
  }
  const all = flatten(tasks).filter(
    (_, index) => wanted.has("") || places[index].some(({ id }) => wanted.has(id)),
  );
  const group = new Set(all);
  // The rows of the call itself come first: those of its helper also hold the tests of its other calls.
  for (const rows of cursor?.rows ?? []) {
    const found = definedOn(rows, tasks).filter((task) => cursor.anywhere || group.has(task));
    if (found.length > 0) return { chosen: new Set(found) };
  }
  return { chosen: group, widened: cursor !== undefined && group.size > 0 };
}

/**
 * Sets `leftOut` on each task that holds no test which is in the selection and whose titles pass.
 * Tells whether the selection had to be widened.
 */
function markLeftOut(tasks, selection, passes = () => true) {
  const { chosen, widened } = selection ? choose(tasks, selection) : {};
  const visit = (task, above) => {
    const titles = [...above, task.title];
    for (const child of task.children ?? []) visit(child, titles);
    const stays = task.children?.length
      ? task.children.some((child) => !child.leftOut)
      : (!selection || chosen.has(task)) && passes(titles);
    if (!stays) task.leftOut = true;
  };
  for (const task of tasks) visit(task, []);
  return widened;
}

module.exports = { NO_TITLE, flatten, markLeftOut, place };
