// A reporter for node:test: a line of JSON for each test that has no subtests.
export default async function* report(events) {
  const open = [];
  for await (const { type, data } of events) {
    if (type === "test:start") {
      open.splice(data.nesting, open.length, { name: data.name });
      if (data.nesting > 0) open[data.nesting - 1].hasChildren = true;
    }
    if ((type !== "test:pass" && type !== "test:fail") || data.details.type === "suite") continue;
    // Node counts a file without tests as one.
    if (open[data.nesting]?.hasChildren || (data.nesting === 0 && data.file?.endsWith(data.name))) continue;
    const status = data.skip || data.todo ? "skipped" : type === "test:pass" ? "passed" : "failed";
    const names = open.slice(0, data.nesting + 1).map(({ name }) => name);
    yield `${JSON.stringify({ file: data.file, names, status })}\n`;
  }
}
