import { readFileSync } from "node:fs";
import path from "node:path";

export const adapter = "rspec";

export const detect = ({ has }) => has(".rspec", "spec/spec_helper.rb");

export const command = ({ has }) => (has("Gemfile", "gems.rb") ? "bundle exec rspec" : "rspec");

export const reportArguments = ({ report }, args) => ["--format", "json", "--out", report, ...args];

export function read({ report }) {
  return JSON.parse(readFileSync(report, "utf8")).examples.map((example) => {
    const file = path.normalize(example.id.replace(/\[[\d:]+\]$/, ""));
    const line = path.normalize(example.file_path) === file ? example.line_number : undefined;
    const status = example.status === "pending" ? "skipped" : example.status;
    return { keys: keys(file, example.full_description, line), status, file, line };
  });
}

export function keysOf({ file, names, trail }) {
  const range = trail.findLast((position) => position.type === "test" && position.range)?.range;
  // A title that a loop computes is listed as written, above a child for each turn.
  const titles = names.filter((name, index) => !name.includes("#{") || index === names.length - 1);
  return keys(file, titles.join(" "), range && range[0] + 1);
}

/** RSpec words the title of a one-liner from its outcome, so the line may have to decide. */
const keys = (file, title, line) => [
  `${file} ${title.replace(/\s+(?=[#.]|::)/g, "")}`,
  `${file}:${line}`,
  file,
];
