const path = require("node:path");
const { plan } = require("./events.cjs");
const { markLeftOut } = require("./placement.cjs");

/** A file's tree as placement.cjs takes it, and which of its tasks stands for each of Vitest's. */
function describeFile(file) {
  const described = new Map();
  const typed = Boolean(file.meta?.typecheck || file.tasks[0]?.meta?.typecheck);
  const describe = (task) => {
    const line = task.location ? task.location.line - 1 : undefined;
    const entry = {
      title: task.name,
      line,
      static: typed || undefined,
      children: task.tasks?.map(describe),
    };
    described.set(task, entry);
    return entry;
  };
  return { tasks: file.tasks.map(describe), described, typed };
}

function skipUnselected(file) {
  const selection = plan.selections[path.normalize(file.filepath)];
  if (!selection) return;
  const { tasks, described } = describeFile(file);
  markLeftOut(tasks, selection);
  for (const [task, { leftOut }] of described) if (leftOut) task.mode = "skip";
}

module.exports = { describeFile, skipUnselected };
