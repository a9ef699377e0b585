// A reporter for Istanbul's library, which is how Jest and Vitest 1 hand over their result. It writes no file.
const { guarded } = require("./coverage-feed.cjs");

module.exports = class CoverageReport {
  /** Vitest's hook puts its own here. */
  static deliver = (files) => require("./jest-coverage.cjs").deliver(files);

  execute(context) {
    const files = [];
    context.getTree("flat").visit({ onDetail: (node) => files.push(node.getFileCoverage().data) }, context);
    // Nothing awaits this, but it waits for no input or output either, so it ends before the process can.
    guarded(() => CoverageReport.deliver(files));
  }
};
