// JUnit XML, read apart from the plugin's own reader, so that the two share no mistake.
import { readFileSync } from "node:fs";
import { XMLParser } from "fast-xml-parser";

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "",
  attributesGroupName: "attributes",
  htmlEntities: true,
  trimValues: false,
  stopNodes: ["*.system-out", "*.system-err"],
  isArray: (name, _path, _isLeaf, isAttribute) => !isAttribute && /^test(suites?|case)$/.test(name),
});

/** Each case's attributes, with its `status` and the attributes of the `suites` around it. */
export function junitCases(file) {
  const casesIn = (parent, suites) => [
    ...(parent.testcase ?? []).map((one) => ({ ...one.attributes, suites, status: statusOf(one) })),
    ...[...(parent.testsuites ?? []), ...(parent.testsuite ?? [])].flatMap((suite) =>
      casesIn(suite, [...suites, suite.attributes ?? {}]),
    ),
  ];
  return casesIn(parser.parse(readFileSync(file, "utf8")), []);
}

function statusOf(element) {
  if ("failure" in element || "error" in element) return "failed";
  return "skipped" in element ? "skipped" : "passed";
}
